#include <stdexcept>

void thrower() { throw std::runtime_error("ok"); }
