program hello
  implicit none
  real :: grid(2, 2) = reshape([1., 2., 3., 4.], [2, 2])
  character(8) :: text
  write (text, '(f4.1)') sum(matmul(grid, grid))
  if (text /= '54.0') stop 1
  print '(a)', 'ok'
end program
