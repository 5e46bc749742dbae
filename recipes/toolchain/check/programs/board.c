/* Preprocessed with a multilib's flags, this gives the command for a board that has its CPU, or nothing. */
#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || defined __ARM_FEATURE_PAUTH || defined __ARM_FEATURE_CDE
#elif __ARM_ARCH_PROFILE == 'M' && __ARM_ARCH >= 8
qemu-system-arm -M mps3-an547 -kernel main
#elif __ARM_ARCH_PROFILE == 'M'
qemu-system-arm -M mps2-an500 -kernel main
#elif defined __riscv_32e || defined __riscv_64e || defined __riscv_vector || defined __riscv_zfinx || defined __riscv_zcb
#elif __riscv_xlen == 32
qemu-system-riscv32 -M virt -bios none -device loader,file=main,cpu-num=0
#elif __riscv_xlen == 64
qemu-system-riscv64 -M virt -bios none -device loader,file=main,cpu-num=0
#endif
