package convex

import "math"

const (
	// Up to fewFaces, visiting a zonotope's faces is quicker than a search. Up to
	// manyFaces it takes about as long as the budget, and settles what a search left open.
	fewFaces  = 1 << 10
	manyFaces = 1 << 20

	// flatCurvature is the curvature, relative to the function's size, that counts as none.
	flatCurvature = 1e-13
)

// minimizePolytopal is minimize on a cube or a simplex. A concave function is
// least at a vertex, and any quadratic at the stationary point of some face, so
// few vertices or faces are all visited. The rest goes to branch and bound.
func (f *principal) minimizePolytopal(side float64, u []float64, w *Workspace) (outer, inner float64) {
	var convex, concave int
	for _, h := range f.h {
		if side*h > flatCurvature {
			convex++
		} else if side*h < -flatCurvature {
			concave++
		}
	}
	faces := math.Inf(1)
	switch {
	case f.domain == simplex && convex == 0:
		return f.bestVertex(side, u)
	case f.domain == cube && concave > 0:
		faces = countFaces(f.cols, convex)
	}
	if faces > fewFaces && (concave <= 3 || faces > manyFaces) {
		var closed bool
		if outer, inner, closed = f.search(side, u, w); closed || faces > manyFaces {
			return outer, inner
		}
	}
	return f.bestFace(side, convex, u, w)
}

// bestVertex minimises a concave function on a simplex.
func (f *principal) bestVertex(side float64, u []float64) (outer, inner float64) {
	best, inner := 0, math.Inf(1)
	for j := range f.cols {
		value := 0.0
		for i, h := range f.h {
			z := f.u[i*f.cols+j]
			value += z * (h*z + 2*f.g[i])
		}
		if side*value < inner {
			best, inner = j, side*value
		}
	}
	if u != nil {
		clear(u)
		u[best] = 1
	}
	return inner - f.ignored(side), inner
}

// ignored bounds the convex terms that count as flat, where ‖z‖ ≤ 1.
func (f *principal) ignored(side float64) (most float64) {
	for _, h := range f.h {
		if side*h <= flatCurvature {
			most = max(most, side*h)
		}
	}
	return most
}

// countFaces returns the number of faces of an n-cube with at most dim dimensions.
func countFaces(n, dim int) (total float64) {
	count := math.Ldexp(1, n)
	for s := 0; s <= min(dim, n); s++ {
		total += count
		count *= float64(n-s) / float64(2*s+2)
	}
	return total
}

// faceWalk minimises uᵀHu + 2g·u on a cube. Some minimum is the stationary
// point of a face on which H is positive definite, or a vertex.
type faceWalk struct {
	n, most     int       // coordinates, and how many may be free at once
	h           []float64 // n×n
	g           []float64 // a row for each depth: the gradient with so many coordinates fixed
	free, fixed []int
	factor      []float64 // Cholesky's, of H on the free coordinates, with stride n
	u, solution []float64
	best        float64
	witness     []float64
}

func (f *principal) bestFace(side float64, convex int, u []float64, w *Workspace) (outer, inner float64) {
	n, take := f.cols, w.floats.take
	walk := faceWalk{
		n: n, most: convex, h: take(n * n), g: take((n + 1) * n), free: w.ints.take(n)[:0], fixed: w.ints.take(n)[:0],
		factor: take(n * n), u: take(n), solution: take(n), best: math.Inf(1), witness: u,
	}
	for i, h := range f.h {
		axis := Row(f.u, i, n)
		AddScaled(walk.g, side*f.g[i], axis)
		for j, x := range axis {
			AddScaled(Row(walk.h, j, n), side*h*x, axis)
		}
	}
	walk.choose(0)
	// Leaving a flat face for its boundary costs at most 4·flatCurvature a dimension.
	return walk.best - float64(n)*(4*flatCurvature+f.ignored(side)), walk.best
}

// choose decides which coordinates from i on are free.
func (f *faceWalk) choose(i int) {
	if i == f.n {
		f.fix(0, 0)
		return
	}
	f.fixed = append(f.fixed, i)
	f.choose(i + 1)
	f.fixed = f.fixed[:len(f.fixed)-1]

	s := len(f.free)
	if s == f.most {
		return
	}
	l := Row(f.factor, s, f.n)
	for a, j := range f.free {
		l[a] = (f.h[i*f.n+j] - Dot(l[:a], Row(f.factor, a, f.n))) / f.factor[a*f.n+a]
	}
	if pivot := f.h[i*f.n+i] - Dot(l[:s], l); pivot > flatCurvature {
		l[s] = math.Sqrt(pivot)
		f.free = append(f.free, i)
		f.choose(i + 1)
		f.free = f.free[:s]
	}
}

// fix tries both ends of each fixed coordinate from depth on.
func (f *faceWalk) fix(depth int, value float64) {
	g := Row(f.g, depth, f.n)
	if depth == len(f.fixed) {
		f.visit(g, value)
		return
	}
	i := f.fixed[depth]
	h, next := Row(f.h, i, f.n), Row(f.g, depth+1, f.n)
	for _, end := range [...]float64{-1, 1} {
		for j, x := range g {
			next[j] = x + end*h[j]
		}
		f.u[i] = end
		f.fix(depth+1, value+h[i]+2*end*g[i])
	}
}

// visit takes the face's stationary point if it is the best so far and lies on the face.
func (f *faceWalk) visit(g []float64, value float64) {
	y := f.solution[:len(f.free)]
	for a, j := range f.free {
		y[a] = (-g[j] - Dot(y[:a], Row(f.factor, a, f.n))) / f.factor[a*f.n+a]
		value -= y[a] * y[a]
	}
	if !(value < f.best) {
		return
	}
	for a := len(y) - 1; a >= 0; a-- {
		l := Row(f.factor, a, f.n)
		x := y[a] / l[a]
		if !(math.Abs(x) <= 1) {
			return
		}
		f.u[f.free[a]] = x
		AddScaled(y, -x, l[:a])
	}
	f.best = value
	copy(f.witness, f.u)
}
