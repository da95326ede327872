package plot

import (
	"slices"

	"github.com/pacstl/pacstl/reach"
)

// A mode is one mode of a tube, or a trace, taken apart for drawing.
type mode struct {
	*reach.Tube
	sets   []reach.Set     // by step; nil for a trace
	bounds []*[2][]float64 // by dimension: the lower and the upper, once they are asked for
}

// modesOf takes t apart. A tube without modes is its own only one.
func modesOf(t *reach.Tube) ([]*mode, error) {
	modes := make([]*mode, t.Modes())
	for k := range modes {
		m := &mode{Tube: t, bounds: make([]*[2][]float64, t.Dim())}
		if len(modes) > 1 {
			var err error
			if m.Tube, err = t.Mode(k); err != nil {
				return nil, err
			}
		}
		for i := 0; i < m.Len() && !m.IsTrace(); i++ {
			step, err := m.Step(i)
			if err != nil {
				return nil, err
			}
			m.sets = append(m.sets, step.Set)
		}
		modes[k] = m
	}
	return modes, nil
}

// span returns the range of one dimension at every step.
func (m *mode) span(dim int) (lower, upper []float64) {
	if m.bounds[dim] == nil {
		lower, upper, _ = m.Bounds(dim) // which cannot fail on a tube that has steps
		m.bounds[dim] = &[2][]float64{lower, upper}
	}
	return m.bounds[dim][0], m.bounds[dim][1]
}

// dimension returns which of m's dimensions is that one of other, or −1.
func (m *mode) dimension(other *mode, dim int) int {
	if names, others := m.Names(), other.Names(); names != nil && others != nil {
		return slices.Index(names, others[dim])
	}
	return either(m.Dim() == other.Dim()-other.Derived() && dim < m.Dim(), dim, -1)
}
