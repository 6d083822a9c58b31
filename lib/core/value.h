// A message, an output or a state, for code that does not know its C++ type. It belongs to no
// process, so it can be kept, compared and delivered whether or not any process has written it.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "phi/core/codec.h"

namespace phi::core {

// What can be done with the values of one type. A driver fills in only what it needs, since each
// function costs compile time, and may ask more of the type.
struct ValueType {
  void (*encode)(const void*, std::string& out) = nullptr;
  // These two make an object for `destroy`.
  const void* (*decode)(std::string_view bytes) = nullptr;
  const void* (*copy)(const void*) = nullptr;
  void (*destroy)(const void*) = nullptr;
  std::string (*print)(const void*, bool json, std::size_t processes) = nullptr;
  // Of a message. Where one is null, the answer is 0.
  std::size_t (*kind)(const void*) = nullptr;
  std::size_t (*carries)(const void*) = nullptr;
};

// A value that something else owns. One in a node's effects lasts until that node's next event.
class ValueRef {
 public:
  ValueRef() = default;
  ValueRef(const ValueType& type, const void* object) : type_(&type), object_(object) {}

  explicit operator bool() const { return object_ != nullptr; }
  const ValueType& type() const { return *type_; }
  const void* get() const { return object_; }
  template <class T>
  const T& as() const {
    return *static_cast<const T*>(object_);
  }

  // It appends. Equal values encode alike.
  void encode(std::string& out) const { type_->encode(object_, out); }
  // These are as to_text() and to_json_text().
  std::string text(std::size_t processes) const { return type_->print(object_, false, processes); }
  std::string json(std::size_t processes) const { return type_->print(object_, true, processes); }
  // The index of a variant's alternative, or a member `kind`.
  std::size_t kind() const { return type_->kind == nullptr ? 0 : type_->kind(object_); }
  // How many of the messages just before it arrive inside it.
  std::size_t carries() const { return type_->carries == nullptr ? 0 : type_->carries(object_); }

 private:
  const ValueType* type_ = nullptr;
  const void* object_ = nullptr;
};

// A value that owns its object. That never changes, so copies share it.
class Value : public ValueRef {
 public:
  Value() = default;
  // It takes over an object that `new` has made.
  Value(const ValueType& type, const void* object);

  static Value copy_of(ValueRef value) { return {value.type(), value.type().copy(value.get())}; }
  // Throws DecodeError unless the bytes hold exactly one value of that type.
  static Value decode(const ValueType& type, std::string_view bytes) {
    return {type, type.decode(bytes)};
  }

 private:
  std::shared_ptr<const void> owner_;
};

// These go into a ValueType.
template <class T>
void encode_object(const void* object, std::string& out) {
  phi::encode(*static_cast<const T*>(object), out);
}
template <class T>
const void* decode_object(std::string_view bytes) {
  return new T(from_bytes<T>(bytes));
}
template <class T>
void destroy_object(const void* object) {
  delete static_cast<const T*>(object);
}

// For a type that passes between processes as bytes.
template <class T>
inline constexpr ValueType kPortable = {encode_object<T>, decode_object<T>, nullptr,
                                        destroy_object<T>};

}  // namespace phi::core
