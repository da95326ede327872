package plot

import (
	"cmp"
	"math"
	"slices"
)

// chooseViews returns the pairs of dimensions to show on one pair of axes: two
// where the deciding atom reads two bodies, as in a.x, a.y, b.x, b.y, and else one.
func chooseViews(m *mode, witnesses []witness) [][2]int {
	names := witnesses[0].Names
	if r := slices.Compact(slices.Clone(witnesses[0].Reads)); len(r) == 4 && difference(names[r[0]], names[r[1]]) == difference(names[r[2]], names[r[3]]) {
		return [][2]int{{r[0], r[1]}, {r[2], r[3]}}
	}
	return [][2]int{chooseDimensions(m, witnesses)}
}

// difference returns two names without the start and the end that they share.
func difference(a, b string) [2]string {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return [2]string{a, b}
}

// chooseDimensions returns the two dimensions to show, in the tube's order. It
// prefers those that the first witness's atom reads, then the second's, and among
// equals those in which the tube travels furthest for its width.
func chooseDimensions(m *mode, witnesses []witness) [2]int {
	dims, scores := make([]int, m.Dim()), make([]float64, m.Dim())
	for dim := range dims {
		var centres extent
		var width float64
		lower, upper := m.span(dim)
		for step := range lower {
			centres.add(lower[step]/2 + upper[step]/2)
			width = max(width, upper[step]/2-lower[step]/2)
		}
		if dims[dim] = dim; centres.half() > 0 && dim < m.Dim()-m.Derived() {
			scores[dim] = 1 / (1 + width/centres.half())
		}
		for i, w := range witnesses {
			if slices.Contains(w.Reads, dim) {
				scores[dim] += math.Ldexp(4, -i) // outweighs all that comes after it
			}
		}
	}
	slices.SortStableFunc(dims, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	return [2]int{min(dims[0], dims[1]), max(dims[0], dims[1])}
}
