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
)

var shapes = [...]struct {
	name string
	fit  func(*enclose.Fitter, context.Context, []float64, int) (enclose.Result, error)
}{
	Ellipsoid: {"ellipsoid", (*enclose.Fitter).Ellipsoid},
	Ball:      {"ball", (*enclose.Fitter).Ball},
	Box:       {"box", (*enclose.Fitter).Box},
	Zonotope:  {"zonotope", (*enclose.Fitter).Zonotope},
}

func (s Shape) valid() bool { return s >= 0 && int(s) < len(shapes) }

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
	return 0, fmt.Errorf("there is no shape %q; choose ellipsoid, ball, box or zonotope", name)
}
