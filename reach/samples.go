package reach

import "context"

// Samples is a collection of trajectories that share one Layout. It is read as
// a stream, so it may be far larger than memory.
type Samples interface {
	Layout() Layout

	// Each calls visit with every trajectory, in the same order on every call,
	// and stops at the first error. A trajectory is laid out as
	// [step][point][state], and is valid only until visit returns.
	Each(ctx context.Context, visit func(trajectory []float64) error) error
}

// Layout describes a collection of trajectories.
type Layout struct {
	Names  []string  // of the state variables; nil if they have none
	Times  []float64 // of the steps, rising
	Dim    int       // state variables
	Points int       // states a step: 1, or more for the corners of a body
	Count  int       // trajectories

	TimeUnit    string      // of Times, such as "s" or "ms", if the data states one
	Preparation Preparation // what was done to the runs since they were logged
}
