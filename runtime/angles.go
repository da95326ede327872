package runtime

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
)

// withLoggedAngles returns sets of data that allow for the rounding of inferred
// angles: wrap(0.1 + 2π) is not 0.1, and a spec means the value that was logged.
// That matters where runs lie exactly on a side, so it widens boxes and points.
func withLoggedAngles(data *tube.Data, sets []convex.Set) []convex.Set {
	if !data.AnglesInferred {
		return sets
	}
	rounding := func(angle float64) float64 {
		if math.Abs(angle) <= math.Pi {
			return 0
		}
		return 0x1p-50 * math.Abs(angle)
	}
	sets = slices.Clone(sets)
	for i, set := range sets {
		lower, upper, isBox := tube.Corners(set)
		if !isBox {
			continue
		}
		lower, upper = slices.Clone(lower), slices.Clone(upper)
		for _, name := range data.Preparation.Angles {
			if j := data.Signal(name); j >= 0 {
				lower[j], upper[j] = lower[j]-rounding(lower[j]), upper[j]+rounding(upper[j])
			}
		}
		if box, err := convex.New(convex.Description{Kind: convex.Box, Vector: lower, Matrix: upper}); err == nil {
			sets[i] = box
		}
	}
	return sets
}
