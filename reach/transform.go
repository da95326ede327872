package reach

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/pacstl/pacstl/internal/tube"
)

// Transform returns the image of the tube under x ↦ m·x + shift. A nil m is the
// identity and a nil shift is zero. The matrix needs a column for each
// dimension, and may have any rank and any number of rows. The dimensions keep
// their names if it is square.
//
// The image of a trajectory in the tube lies in the image of the tube, so the
// result keeps the guarantee, the steps' own ε and the holdout scores, all of
// which now speak of the mapped trajectories. (Where m loses a direction the
// scores are upper bounds.) To take them for the system's own trajectories from
// a mapped start assumes that the dynamics are invariant under the map, and
// that the start, mapped back, is distributed as the samples' were.
//
// A square matrix drops each derived dimension that it changes, or whose signals
// it changes. A given tube needs an invertible matrix, and then takes mapped observations.
func (t *Tube) Transform(m mat.Matrix, shift []float64) (*Tube, error) {
	return t.derive(func(d *tube.Data) error {
		n := d.Dim()
		data, rows, cols, err := flatten("the matrix", m)
		if m == nil {
			data, rows, cols = identity(n), n, n
		}
		if shift == nil {
			shift = make([]float64, rows)
		}
		switch {
		case err != nil:
			return err
		case cols != n || rows == 0:
			return fmt.Errorf("the matrix is %d×%d, but needs a column for each of the tube's %d dimensions", rows, cols, n)
		case len(shift) != rows:
			return fmt.Errorf("the shift has %d numbers, but the result has %d dimensions", len(shift), rows)
		}
		return affine{matrix: data, shift: shift, dim: n}.apply(d)
	})
}

func identity(n int) []float64 {
	m := make([]float64, n*n)
	for i := range n {
		m[i*n+i] = 1
	}
	return m
}

// Motion is a rigid motion in the plane: a turn by Angle about the origin, from
// the first axis toward the second, and then a shift by X and Y. It takes a tube
// that starts at the origin with heading 0 to the pose (X, Y, Angle).
type Motion struct {
	X, Y, Angle float64

	// The dimensions that move, by name. All others stay as they are, as
	// velocities in the body's own frame should.
	Positions [][2]string // turned and shifted
	Vectors   [][2]string // only turned, such as a velocity over ground
	Headings  []string    // increased by Angle, and not wrapped
}

// Move returns the tube moved by m. It is a [Tube.Transform], and keeps the
// guarantee on the same assumptions.
func (t *Tube) Move(m Motion) (*Tube, error) {
	return t.derive(func(d *tube.Data) error {
		n, names := d.Dim(), d.Names
		for len(names) < n {
			names = append(names, "x"+strconv.Itoa(len(names)))
		}
		pairs := slices.Concat(m.Positions, m.Vectors)
		var moving []string
		for _, pair := range pairs {
			moving = append(moving, pair[0], pair[1])
		}
		if moving = append(moving, m.Headings...); len(moving) == 0 {
			return errors.New("the motion names no dimensions to move")
		}
		for i, name := range moving {
			if !slices.Contains(names, name) {
				return fmt.Errorf("the tube has no dimension %q; it has %s", name, strings.Join(names, ", "))
			}
			if slices.Contains(moving[:i], name) {
				return fmt.Errorf("the motion names %q twice", name)
			}
		}
		matrix, shift := identity(n), make([]float64, n)
		sin, cos := math.Sincos(m.Angle)
		for i, pair := range pairs {
			x, y := slices.Index(names, pair[0]), slices.Index(names, pair[1])
			matrix[x*n+x], matrix[x*n+y], matrix[y*n+x], matrix[y*n+y] = cos, -sin, sin, cos
			if i < len(m.Positions) {
				shift[x], shift[y] = m.X, m.Y
			}
		}
		for _, name := range m.Headings {
			shift[slices.Index(names, name)] = m.Angle
		}
		return affine{matrix: matrix, shift: shift, dim: n}.apply(d)
	})
}
