package reach

// Preparation says what was done to runs between their log and their use. A
// guarantee is about runs that are prepared the same way. The zero value is nothing.
type Preparation struct {
	// Cut means that the runs went on after the last step. What happened there is
	// unknown, also to an operator with no time bound.
	Cut bool

	Resample    float64 // the step of the even grid that they were put on, or 0
	Interpolate string  // how: "hold" or "linear"; "" if they were not resampled
	AfterEnd    string  // "hold" if a run that ended early kept its last state
	Gaps        string  // "hold" if a missing value was the signal's last one
	Repeated    string  // "first", "last" or "range": what counted of several rows at one time

	Angles []string // the signals whose jumps of 2π were removed
}
