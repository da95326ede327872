package vm

// WithFrugalFrom calls f while runs are frugal from so many cells on.
func WithFrugalFrom(cells int, f func()) {
	defer func(usual int) { frugalFrom = usual }(frugalFrom)
	frugalFrom = cells
	f()
}
