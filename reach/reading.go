package reach

import "time"

// Reading is one step of a live stream, as files.StepReader gives it and
// runtime.Monitor takes it.
type Reading struct {
	Line int // where it was read, from 1; 0 if that is not known

	Time     float64
	TimeUnit string    // as [Tube.TimeUnit]
	Origin   time.Time // as [Tube.Origin]

	// Names names the dimensions. If it is nil, they are as in the step before.
	Names []string

	// The state is Point, or if that is nil lies in Set.
	Point []float64
	Set   Set

	// Missing has the names whose dimensions hold no value. Each gives the error
	// for a spec that reads it at this step, or nil if it only counts as unknown.
	Missing map[string]error

	// Inputs has values of inputs that come beside the state.
	Inputs map[string]float64
}
