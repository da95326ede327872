package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// A given tube predicts each later value from the observed ones by ridge
// regression. The observed values are standardised, so that units do not matter,
// and their Gram matrix is diagonalised once. Each predicted value then takes the
// penalty with the least generalised cross-validation error: next to none where
// the observation determines it, and a large one where the observation is only noise.

const (
	maxObserved = 1000    // values; diagonalising takes some seconds at this size
	maxGains    = 1 << 24 // numbers, or 128 MB
)

// penalties are the choices, as shares of a standardised value's sum of squares.
// The least is well above the rounding of the Gram matrix.
var penalties = []float64{1e-11, 1e-9, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10, 1e3}

// observedSteps returns how many of d's steps lie at or before the time.
func observedSteps(d *tube.Data, until float64) (int, error) {
	steps, _ := slices.BinarySearch(d.Times, until)
	if step, ok := d.StepAt(until); ok {
		steps = step + 1
	}
	given, observed := option.Named("Given"), steps*d.Signals()
	switch {
	case math.IsNaN(until) || steps < 1 || steps >= len(d.Times):
		return 0, option.Errorf("%v is %v, but must leave a step to observe and one to predict; the times are %s", given, until, listTimes(d.Times))
	case observed > maxObserved || float64(observed)*float64(len(d.Times)*d.Dim()) > maxGains:
		return 0, option.Errorf("%v is %v, which would predict %d values from %d; the limits are %d observed values and %d for the product. Observe fewer steps or signals",
			given, until, len(d.Times)*d.Dim(), observed, maxObserved, maxGains)
	}
	return steps, nil
}

// regression holds the sums that the predictor needs, about the runs' means.
type regression struct {
	*tube.Given
	runs    int
	gram    *mat.Dense // observed by observed
	cross   *mat.Dense // observed by predicted
	squares []float64  // by predicted value
}

// learn returns the predictor of s's trajectories from the first signals
// dimensions of their first steps.
func learn(ctx context.Context, s *source, steps, signals int) (*tube.Given, error) {
	l := s.layout
	x, y := make([]float64, steps*signals), make([]float64, len(l.Times)*l.Dim)
	each := func(visit func(i int)) error {
		return s.each(ctx, func(i int, trajectory []float64) error {
			meanStates(x, trajectory, signals, l.Points, l.Dim)
			meanStates(y, trajectory, l.Dim, l.Points, l.Dim)
			visit(i)
			return nil
		})
	}
	g := &tube.Given{Steps: steps, Mean: make([]float64, len(x)), Base: make([]float64, len(y))}
	err := each(func(i int) {
		if i == 0 {
			g.Lower, g.Upper = slices.Clone(x), slices.Clone(x)
		}
		for j, v := range x {
			g.Lower[j], g.Upper[j] = min(g.Lower[j], v), max(g.Upper[j], v)
		}
		addToMean(g.Mean, x, i)
		addToMean(g.Base, y, i)
	})
	if err != nil {
		return nil, err
	}
	r := regression{g, l.Count, mat.NewDense(len(x), len(x), nil), mat.NewDense(len(x), len(y), nil), make([]float64, len(y))}
	err = each(func(int) {
		kernel.AddScaled(x, -1, g.Mean)
		kernel.AddScaled(y, -1, g.Base)
		for j, v := range x {
			kernel.AddScaled(r.gram.RawRowView(j), v, x)
			kernel.AddScaled(r.cross.RawRowView(j), v, y)
		}
		kernel.AddSquare(r.squares, []float64{1}, y, 0)
	})
	if err != nil {
		return nil, err
	}
	return g, r.solve()
}

// addToMean updates the mean of count vectors with one more. A constant stays exact.
func addToMean(mean, x []float64, count int) {
	for j, v := range x {
		mean[j] += (v - mean[j]) / float64(count+1)
	}
}

// solve sets the gains.
func (r regression) solve() error {
	observed, predicted := r.cross.Dims()
	scales := make([]float64, observed) // 0 for a value that is constant but for its rounding
	for j := range scales {
		if r.Upper[j]-r.Lower[j] > max(0x1p-44*math.Abs(r.Mean[j]), 1e-100) {
			scales[j] = 1 / math.Sqrt(r.gram.At(j, j))
		}
	}
	r.gram.Apply(func(i, j int, v float64) float64 { return v * scales[i] * scales[j] }, r.gram)
	var eigen mat.EigenSym
	if gram := r.gram.RawMatrix().Data; kernel.FirstNotFinite(gram) >= 0 || kernel.FirstNotFinite(r.squares) >= 0 ||
		!eigen.Factorize(mat.NewSymDense(observed, gram), true) {
		return errors.New("the states are too far apart to learn a predictor from; rescale them")
	}
	var basis, weights, gains mat.Dense
	eigen.VectorsTo(&basis)
	basis.Apply(func(j, _ int, v float64) float64 { return v * scales[j] }, &basis)
	weights.Mul(r.cross.T(), &basis)
	values := eigen.Values(nil)
	for k, v := range values {
		values[k] = max(v, 0)
	}
	for i := range predicted {
		row := weights.RawRowView(i)
		penalty := r.bestPenalty(values, row, r.squares[i])
		for k, v := range values {
			row[k] /= v + penalty
		}
	}
	gains.Mul(&weights, basis.T())
	r.Gains = gains.RawMatrix().Data
	return nil
}

// bestPenalty takes the Gram matrix's eigenvalues, a predicted value's products
// with the eigenvectors, and its sum of squares.
func (r regression) bestPenalty(values, products []float64, squares float64) float64 {
	best, least := penalties[len(penalties)-1], math.Inf(1)
	for _, penalty := range penalties {
		residual, freedom := squares, float64(r.runs-1)
		for k, v := range values {
			weight := products[k] / (v + penalty)
			residual -= weight * weight * (v + 2*penalty)
			freedom -= v / (v + penalty)
		}
		if e := max(residual, 0) / (freedom * freedom); freedom >= 1 && e < least {
			best, least = penalty, e
		}
	}
	return best
}
