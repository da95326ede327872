package tube

// Gaps holds a signal of a trace that lacks a value at some steps. It is no
// dimension, so that nothing can take a gap for a number.
type Gaps struct {
	Lo, Hi []float64 // by step; NaN where missing. Hi is Lo unless the signal is an interval

	// Why returns the error for a spec that reads the signal at a missing step,
	// or nil if the value there only counts as unknown.
	Why func(step int) error
}
