package enclose

import (
	"context"
	"math"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// Ellipsoid returns the ellipsoid of least volume around the points.
func (f *Fitter) Ellipsoid(ctx context.Context, points []float64, dim int) (Result, error) {
	return f.ellipsoid(ctx, points, dim, budget{maxRounds, maxFree})
}

func (f *Fitter) ellipsoid(ctx context.Context, points []float64, dim int, limit budget) (Result, error) {
	frame, design := &f.frame, &f.design
	if err := frame.load(points, dim); err != nil {
		return Result{}, err
	}
	if err := design.solve(ctx, frame, limit); err != nil {
		return Result{}, err
	}

	// As q₀ = 1, the moment matrix's Cholesky factor is √total·[1 0; μ C], with
	// μ the weighted mean and CCᵀ the covariance. The set is μ + radius·C·ball.
	n, root, radius := frame.rank, design.factor[0], math.Sqrt(design.radius2())
	center, factor := make([]float64, dim), make([]float64, dim*n)
	image := make([]float64, n+1)
	for j := range dim {
		clear(image)
		kernel.AddCombination(image, frame.loading(j), design.factor, n+1)
		center[j] = frame.origin[j] + image[0]/root
		kernel.AddScaled(factor[j*n:][:n], radius/root, image[1:])
	}

	d := draft{rank: n}
	d.Flat, d.Gap = dim-n, design.gap()
	d.LogVolume = frame.logVolume(logUnitBall(dim) + frame.logDet)
	for k := 1; k <= n; k++ {
		d.LogVolume += math.Log(radius / root * design.factor[k*(n+2)])
	}
	d.grow = 1 + 1e-10
	d.Gap += 2 * diagonalGuard(dim) * sensitivity(factor, frame.pivots) // once for the rounding itself
	d.describe = func(grow, blur float64) convex.Description { return frame.ellipsoid(center, factor, grow, blur) }
	return d.settle(points, dim)
}

// Covariance returns the ellipsoid whose centre is the points' mean and whose
// shape is their covariance. It has yet to be scaled, and leaves many points outside.
func (f *Fitter) Covariance(_ context.Context, points []float64, dim int) (Result, error) {
	frame := &f.frame
	if err := frame.load(points, dim); err != nil {
		return Result{}, err
	}
	center, factor := make([]float64, dim), make([]float64, 0, dim*frame.rank)
	for j := range dim {
		center[j], factor = frame.origin[j]+frame.loading(j)[0], append(factor, frame.loading(j)[1:]...)
	}
	set, err := convex.New(frame.ellipsoid(center, factor, 1, 0))
	return Result{Set: set, Flat: dim - frame.rank, LogVolume: frame.logVolume(logUnitBall(dim) + frame.logDet), Gap: math.NaN()}, err
}

// diagonalGuard is the share by which a shape's diagonal is raised. Rounding its
// entries could cut into a thin, tilted direction. The guard keeps the points inside,
// also in another program's arithmetic, and leaves the thick directions as they are.
func diagonalGuard(dim int) float64 { return float64(dim) * 0x1p-52 }

// ellipsoid describes center + factor·ball, with the widths of the flat
// coordinates. The factor has a column for each basis vector.
func (f *frame) ellipsoid(center, factor []float64, grow, blur float64) convex.Description {
	dim, n := f.dim, f.rank
	shape := make([]float64, dim*dim)
	for i := range dim {
		for j := range i + 1 {
			entry := kernel.Dot(factor[i*n:][:n], factor[j*n:])
			if i == j {
				width := f.width[i] + blur*f.extent[i]
				entry += diagonalGuard(dim)*entry + width*width
			}
			shape[i*dim+j] = entry * grow * grow
			shape[j*dim+i] = shape[i*dim+j]
		}
	}
	return convex.Description{Kind: convex.Ellipsoid, Vector: center, Matrix: shape}
}

// sensitivity returns tr(Q⁻¹·diag Q): how fast log det Q grows with a relative
// change of its diagonal. Q is GGᵀ, for the pivots' rows G of the factor.
func sensitivity(factor []float64, pivots []int) float64 {
	n := len(pivots)
	rows, inverse := make([]float64, n*n), make([]float64, n*n)
	for k, j := range pivots {
		row := factor[j*n:][:n]
		kernel.AddScaled(rows[k*n:][:n], 1/math.Sqrt(kernel.Dot(row, row)), row)
	}
	invertLower(inverse, rows, n)
	return kernel.Dot(inverse, inverse)
}
