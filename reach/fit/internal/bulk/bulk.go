// Package bulk lends large, short-lived buffers of numbers.
//
// The first touch of each 4 kB page costs a fault, of several microseconds in a
// virtual machine: more than filling the page does. Where the system has huge
// pages for the asking, a buffer takes one fault for 2 MB.
package bulk

// Floats returns n zeros, and a function that frees them. Nothing may refer to
// them after that.
func Floats(n int) (values []float64, free func()) {
	if values, free, ok := huge(n); ok {
		return values, free
	}
	return make([]float64, n), func() {}
}
