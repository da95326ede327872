package convex

import "math"

const (
	// mostBranched caps the concave axes that a search splits, since a cell has
	// a corner for each subset of them. The others are bounded by their chords.
	mostBranched = 6

	// A search closes its gap to fineGap, relative to the function's size, if
	// fineCells cells will do, and after that to coarseGap.
	fineGap   = 1e-12
	coarseGap = 1e-8
	fineCells = 200
)

// search minimises a quadratic on a polytope by branch and bound on its concave
// axes. As −z² = min over y of y² − 2yz, the minimum is that of ‖y‖² + ψ(y),
// where each value of ψ is a convex problem. ψ is concave, so on a box of y any
// plane that is below it at the corners is below it throughout.
type search struct {
	corral
	f        principal
	side     float64
	branched []int     // the axes that y has
	chords   float64   // the constant of the chords that stand in for the other concave axes
	size     float64   // of the function
	y        []float64 // a corner
	best     float64
	witness  []float64
	scratch  []float64
}

// A cell is a box of y: its lower corner, its upper corner, and then a lower
// bound on ψ at each corner, whose index has bit i set at axis i's upper end.
type cell []float64

// cellHeap holds the open cells, as a heap by their bounds. container/heap would allocate for each.
type cellHeap struct {
	open  []openCell
	cells []float64
}

type openCell struct {
	bound float64
	at    int // in cells
}

// raise gives the first cell a bound that is no lower.
func (f *cellHeap) raise(bound float64) {
	h := f.open
	h[0].bound = bound
	for i, child := 0, 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].bound < h[child].bound {
			child++
		}
		if h[i].bound <= h[child].bound {
			return
		}
		h[i], h[child] = h[child], h[i]
	}
}

func (f *cellHeap) push(c openCell) {
	f.open = append(f.open, c)
	h := f.open
	for i := len(h) - 1; i > 0 && h[i].bound < h[(i-1)/2].bound; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

// search brackets the minimum of side·f, and reports whether it closed the gap.
func (f *principal) search(side float64, u []float64, w *Workspace) (outer, inner float64, closed bool) {
	s := search{corral: f.corral(w), f: *f, side: side, best: math.Inf(1), witness: u, scratch: w.floats.take(len(u))}
	root := s.start(w)
	p, n, front := len(s.branched), len(root), &w.cellHeap
	for corner := range 1 << p {
		s.evaluate(root, corner)
	}
	front.cells = append(front.cells[:0], root...)
	front.open = append(front.open[:0], openCell{s.bound(root), 0})
	for tolerance := fineGap; ; {
		if len(front.open) > fineCells {
			tolerance = coarseGap
		}
		top := front.open[0]
		closed = s.best-top.bound <= tolerance*s.size
		if closed || p == 0 || s.work > budget {
			return top.bound, s.best, closed
		}
		at := len(front.cells)
		front.cells = append(front.cells, front.cells[top.at:top.at+n]...)
		low, high := front.cells[top.at:top.at+n], front.cells[at:]
		s.split(low, high)
		front.raise(max(top.bound, s.bound(low)))
		front.push(openCell{max(top.bound, s.bound(high)), at})
	}
}

// start sets up the convex problem, picks the axes to branch on, and returns the first cell.
func (s *search) start(w *Workspace) cell {
	f, k := &s.f, s.dim
	from, to, chordGap := w.floats.take(k), w.floats.take(k), w.floats.take(k)
	for i, h := range f.h {
		from[i], to[i] = f.domain.extent(Row(f.u, i, f.cols))
		halfWidth := max(-from[i], to[i])
		s.size += halfWidth * (math.Abs(h)*halfWidth + 2*math.Abs(f.g[i]))
		s.slope[i] = 2 * s.side * f.g[i]
		if h *= s.side; h > flatCurvature {
			s.stretch[i] = math.Sqrt(h)
		} else if h < 0 {
			chordGap[i] = -h * sq(to[i]-from[i]) / 4
		}
	}
	s.branched = w.ints.take(mostBranched)[:0]
	for len(s.branched) < mostBranched {
		worst := 0
		for i, x := range chordGap {
			if x > chordGap[worst] {
				worst = i
			}
		}
		if chordGap[worst] <= flatCurvature*s.size {
			break
		}
		s.branched, chordGap[worst] = append(s.branched, worst), 0
	}
	for i, x := range chordGap {
		if h := s.side * f.h[i]; x > 0 {
			s.slope[i] += h * (from[i] + to[i])
			s.chords -= h * from[i] * to[i]
		}
	}
	p := len(s.branched)
	root := w.floats.take(2*p + 1<<p)
	for b, i := range s.branched {
		root[b], root[p+b] = s.axisScale(i)*from[i], s.axisScale(i)*to[i]
	}
	s.y = w.floats.take(p)
	return root
}

// axisScale returns y over z on axis i.
func (s *search) axisScale(i int) float64 { return math.Sqrt(math.Abs(s.f.h[i])) }

// corner sets s.y to a corner of c.
func (s *search) corner(c cell, corner int) {
	for b := range s.y {
		s.y[b] = c[(corner>>b&1)*len(s.y)+b]
	}
}

// evaluate bounds ψ at a corner of c, and keeps the point found if it is the best so far.
func (s *search) evaluate(c cell, corner int) {
	s.corner(c, corner)
	for b, i := range s.branched {
		s.slope[i] = 2 * (s.side*s.f.g[i] - s.axisScale(i)*s.y[b])
	}
	c[2*len(s.y)+corner] = s.minimize(fineGap/8*s.size) + s.chords
	value := 0.0
	for i, z := range s.z {
		value += z * (s.f.h[i]*z + 2*s.f.g[i])
	}
	if s.side*value < s.best {
		s.best = s.side * value
		s.coefficients(s.witness, s.scratch)
	}
}

// split cuts two copies of a cell down to its halves across its longest side.
func (s *search) split(low, high cell) {
	p, axis := len(s.y), 0
	for b := range p {
		if low[p+b]-low[b] > low[p+axis]-low[axis] {
			axis = b
		}
	}
	middle := (low[axis] + low[p+axis]) / 2
	low[p+axis], high[axis] = middle, middle
	for corner := range 1 << p {
		if corner>>axis&1 == 1 {
			s.evaluate(low, corner)
			high[2*p+corner-1<<axis] = low[2*p+corner]
		}
	}
}

// bound returns a lower bound on ‖y‖² + ψ(y) over c, from the plane with ψ's
// mean rise along each side, or from the corners less the gap between ‖y‖² and its chords.
func (s *search) bound(c cell) float64 {
	p := len(s.y)
	psi := c[2*p:]
	s.work += 4 * p << p
	var rise [mostBranched]float64
	for corner, v := range psi {
		for b := range p {
			rise[b] += float64(2*(corner>>b&1)-1) * v
		}
	}
	scale(rise[:p], 2/float64(len(psi)))
	byPlane, byCorners := math.Inf(1), math.Inf(1)
	for corner, v := range psi {
		s.corner(c, corner)
		byCorners = min(byCorners, v+Dot(s.y, s.y))
		for b := range p {
			v -= float64(corner>>b&1) * rise[b]
		}
		byPlane = min(byPlane, v)
	}
	for b := range p {
		from, width := c[b], c[p+b]-c[b]
		t := min(ratio(max(-rise[b]/2-from*width, 0), width*width), 1)
		byPlane += sq(from+t*width) + t*rise[b]
		byCorners -= width * width / 4
	}
	return max(byPlane, byCorners)
}
