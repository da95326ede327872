package fit

import (
	"context"
	"fmt"

	"github.com/pacstl/pacstl/reach/fit/internal/enclose"
)

// Shape is the kind of set that is fitted to each step.
type Shape int

const (
	// Ellipsoid is the ellipsoid of least volume.
	Ellipsoid Shape = iota
	// Ball is the least ball. It suits only variables that share a unit.
	Ball
	// Box is the range of each variable.
	Box
	// Zonotope is a box that is sheared to follow the samples' correlations. It
	// has no more volume than Box, but need not be the least of its kind.
	Zonotope
	// Covariance is the ellipsoid of the samples' mean and covariance. One factor
	// scales all steps, to hold 99 in 100 training trajectories. Scaled on the holdout,
	// it is smaller than Ellipsoid at the same ε wherever the samples thin out gradually.
	Covariance
	// AutoShape is Box or Covariance, whichever is narrower in a trial on the
	// training. The sets are then scaled as for [Options].Modes.
	AutoShape
)

var shapes = [...]struct {
	name string
	fit  func(*enclose.Fitter, context.Context, []float64, int) (enclose.Result, error)
}{
	Ellipsoid:  {"ellipsoid", (*enclose.Fitter).Ellipsoid},
	Ball:       {"ball", (*enclose.Fitter).Ball},
	Box:        {"box", (*enclose.Fitter).Box},
	Zonotope:   {"zonotope", (*enclose.Fitter).Zonotope},
	Covariance: {"covariance", (*enclose.Fitter).Covariance},
	AutoShape:  {name: "auto"},
}

func (s Shape) valid() bool { return s >= 0 && int(s) < len(shapes) }

// values returns about how many numbers a set of the shape takes.
func (s Shape) values(dim int) int {
	if s == Ball || s == Box {
		return 2 * dim
	}
	return dim * (dim + 1)
}

// String returns the shape's name, in lower case.
func (s Shape) String() string {
	if !s.valid() {
		return fmt.Sprintf("Shape(%d)", int(s))
	}
	return shapes[s].name
}

// ParseShape returns the shape with the name that String gives.
func ParseShape(name string) (Shape, error) {
	for s := range shapes {
		if shapes[s].name == name {
			return Shape(s), nil
		}
	}
	return 0, fmt.Errorf("there is no shape %q; choose ellipsoid, ball, box, zonotope, covariance or auto", name)
}
