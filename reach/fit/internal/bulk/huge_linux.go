package bulk

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

func huge(n int) (values []float64, free func(), ok bool) {
	if 8*n < 128<<10 { // fewer faults than clearing a huge page is worth
		return nil, nil, false
	}
	size := (8*n + hugePage - 1) &^ (hugePage - 1)
	memory, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, nil, false
	}
	unix.Madvise(memory, unix.MADV_HUGEPAGE) // if refused, small pages do as well
	return unsafe.Slice((*float64)(unsafe.Pointer(&memory[0])), n), func() { unix.Munmap(memory) }, true
}
