/* The least start-up code for qemu's boards. The C library's own does the rest. */
#ifdef __cplusplus
extern "C" {
#endif
void _start(void);

#if __ARM_ARCH_PROFILE == 'M'
static void reset(void) {
#if defined __ARM_FP || defined __ARM_FEATURE_MVE
  *(volatile unsigned *)0xE000ED88 |= 0xF << 20; /* The FPU is off after a reset. */
#endif
  _start();
}
__attribute__((used, section(".vectors"))) static void (*const vectors[])(void) = {(void (*)(void))0x20080000, reset};
#elif defined __riscv
/* It sets the stack, and then turns the FPU on with "csrs mstatus, t0", which not every -march can spell. */
__asm__(".text; .globl reset; reset: li sp, 0x80280000; li t0, 0x2000; .word 0x3002a073; tail _start");
#endif

#ifdef __cplusplus
}
#endif
