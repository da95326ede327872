package hugeheap

import (
	"syscall"
	"unsafe"
)

const (
	hugePage = 2 << 20

	adviseHuge     = 14 // MADV_HUGEPAGE, for pages yet to be touched
	adviseCollapse = 25 // MADV_COLLAPSE, for those in use
)

var object *[64]byte // on the heap, to learn its address

// Advice changes no content, and a refusal leaves the pages as they are.
func init() {
	object = new([64]byte)
	start := uintptr(unsafe.Pointer(object)) &^ (hugePage - 1)
	syscall.Syscall(syscall.SYS_MADVISE, start, 2*hugePage, adviseHuge)
	syscall.Syscall(syscall.SYS_MADVISE, start, hugePage, adviseCollapse)
}
