#include <cstdio>
#include <cstdlib>
#include <stdexcept>

void thrower();

int main() {
  try {
    thrower();
  } catch (const std::runtime_error &error) {
    std::puts(error.what());
    std::exit(0);
  }
  return 1;
}
