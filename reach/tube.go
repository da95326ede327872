package reach

import "github.com/pacstl/pacstl/internal/tube"

// Tube is a set of states for each of a rising series of times, and what is
// known about trajectories staying inside. A plain trace is a tube of points.
// A Tube is immutable and safe to share between goroutines.
type Tube tube.Sealed

// Guarantee says that, with confidence 1 − Beta, a new trajectory stays in a
// tube with probability at least 1 − Epsilon.
type Guarantee struct {
	Epsilon, Beta float64

	// Misses of Samples holdout trajectories left the tube. Both are 0 where
	// that is not known.
	Misses, Samples int
}
