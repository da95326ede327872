// Package hugeheap, when imported, asks Linux to keep the start of the Go heap
// in huge pages. A short command touches some 500 small ones, and in a virtual
// machine their faults take a tenth of its time.
//
// It imports only package syscall, so that it is set up before the packages
// that fill the heap.
package hugeheap
