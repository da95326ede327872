package plot

import (
	"cmp"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
)

// chooseViews returns the pairs of dimensions to show on one pair of axes: two
// where the deciding atom reads two bodies, as in a.x, a.y, b.x, b.y, and else one.
func chooseViews(d *tube.Data, witnesses []witness) [][2]int {
	names := witnesses[0].Names
	if r := slices.Compact(slices.Clone(witnesses[0].Reads)); len(r) == 4 && difference(names[r[0]], names[r[1]]) == difference(names[r[2]], names[r[3]]) {
		return [][2]int{{r[0], r[1]}, {r[2], r[3]}}
	}
	return [][2]int{chooseDimensions(d, witnesses)}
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
func chooseDimensions(d *tube.Data, witnesses []witness) [2]int {
	const probes = 500 // steps: enough to tell a variable that moves from one that does not
	dims, scores := make([]int, d.Dim()), make([]float64, d.Dim())
	for dim := range dims {
		var centres extent
		var width float64
		for step := 0; step < len(d.Times); step += len(d.Times)/probes + 1 {
			lower, upper := span(d, step, dim)
			centres.add(lower/2 + upper/2)
			width = max(width, upper/2-lower/2)
		}
		if dims[dim] = dim; centres.half() > 0 {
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
