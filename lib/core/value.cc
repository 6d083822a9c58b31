#include "phi/core/value.h"

namespace phi::core {

Value::Value(const ValueType& type, const void* object)
    : ValueRef(type, object), owner_(object, type.destroy) {}

}  // namespace phi::core
