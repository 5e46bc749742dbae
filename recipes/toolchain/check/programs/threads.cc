#include <cstdio>
#include <mutex>
#include <thread>

thread_local int own = 1;

int main() {
  std::mutex mutex;
  int total = 0;
  auto work = [&] {
    std::lock_guard<std::mutex> lock(mutex);
    total += ++own;
  };
  std::thread first(work), second(work);
  first.join();
  second.join();
  return total != 4 || own != 1 || std::puts("ok") < 0;
}
