#include "phi/model/tested_node.h"

namespace phi::model {

TestedNode::TestedNode(const core::NodeType& type, EffectList* effects, const Setting& setting,
                       ProcessId name)
    : AnyNode(type, effects),
      name_(name),
      processes_(setting.processes),
      setting_(std::make_shared<Setting>(setting)) {}

TestedNode::TestedNode(const TestedNode& other, EffectList* effects)
    : AnyNode(other.type(), effects),
      name_(other.name_),
      processes_(other.processes_),
      setting_(other.setting_) {}

TestedNode::~TestedNode() = default;

std::size_t TestedNode::deliver(const TestedNode& writer, std::size_t index) {
  const core::ValueRef message = writer.message(index);
  handle(core::Event::deliver(writer.name(), message.get()));
  return message.carries();
}

}  // namespace phi::model
