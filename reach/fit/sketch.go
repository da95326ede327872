package fit

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit/internal/cluster"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// A sketch is a few evenly spaced steps of some of the runs, enough to cluster
// them by. It also measures each dimension's noise: how much its second
// difference, from step to step, differs between runs. Clustering counts distance in
// units of that noise, since a mode can follow a smooth difference but not a jitter.
type sketch struct {
	memory
	steps []int // of the whole trajectory
	every int   // one run in so many is kept

	meanChange, changeSquares []float64 // by value, of its second difference
	mean, weights             []float64 // by value, once finished
}

// newSketch prepares a sketch of at most so many runs and steps.
func newSketch(whole reach.Layout, runs, steps int) *sketch {
	last := len(whole.Times) - 1
	s := &sketch{every: (whole.Count + runs - 1) / runs}
	s.layout = reach.Layout{Names: whole.Names, Dim: whole.Dim, Points: whole.Points}
	steps = min(steps, last+1)
	for i := range steps {
		step := int(int64(last) * int64(i) / int64(max(steps-1, 1)))
		s.steps, s.layout.Times = append(s.steps, step), append(s.layout.Times, whole.Times[step])
	}
	length := steps * whole.Points * whole.Dim
	s.values = make([]float64, 0, min(runs, whole.Count)*length)
	s.meanChange, s.changeSquares = make([]float64, length), make([]float64, length)
	return s
}

// appendSteps appends the sketch's steps of a whole trajectory.
func (s *sketch) appendSteps(to, trajectory []float64) []float64 {
	n := s.layout.Points * s.layout.Dim
	for _, step := range s.steps {
		to = append(to, trajectory[step*n:][:n]...)
	}
	return to
}

// add takes trajectory number i.
func (s *sketch) add(i int, trajectory []float64) {
	if i%s.every != 0 {
		return
	}
	s.values = s.appendSteps(s.values, trajectory)
	s.layout.Count++
	n := s.layout.Points * s.layout.Dim
	for at, step := range s.steps {
		if (step+3)*n > len(trajectory) {
			break
		}
		for j, x := range trajectory[step*n:][:n] {
			change, mean := x-2*trajectory[(step+1)*n+j]+trajectory[(step+2)*n+j], &s.meanChange[at*n+j]
			before := change - *mean
			*mean += before / float64(s.layout.Count)
			s.changeSquares[at*n+j] += before * (change - *mean)
		}
	}
}

// leastNoise is the share of its spread that a dimension's noise counts as at
// least, so that one which never changes does not hide all others.
const leastNoise = 1.0 / 30

// points finishes the sketch, and returns its runs as points to cluster.
func (s *sketch) points() [][]float64 {
	length, dim := len(s.meanChange), s.layout.Dim
	points := slices.Collect(slices.Chunk(slices.Clone(s.values), length))
	s.mean, s.weights = make([]float64, length), make([]float64, length)
	for i, x := range points {
		addToMean(s.mean, x, i)
	}
	spread, noise := make([]float64, dim), make([]float64, dim)
	for j, squares := range scatter(points, s.mean) {
		spread[j%dim] += squares
		noise[j%dim] += s.changeSquares[j]
	}
	for j := range s.weights {
		unit := math.Sqrt(max(noise[j%dim], spread[j%dim]*leastNoise*leastNoise))
		// A constant that was computed varies in its last few bits.
		if unit > 0x1p-44*math.Abs(s.mean[j]) && unit <= math.MaxFloat64 {
			s.weights[j] = 1 / unit
		}
	}
	for _, x := range points {
		s.standardize(x)
	}
	return points
}

// standardize turns the sketch's steps of a run into its point.
func (s *sketch) standardize(x []float64) {
	for j, weight := range s.weights {
		x[j] = (x[j] - s.mean[j]) * weight
	}
}

// scatter returns the points' sums of squares about a mean, by coordinate.
func scatter(points [][]float64, mean []float64) []float64 {
	squares := make([]float64, len(mean))
	for _, x := range points {
		for j, v := range x {
			squares[j] += (v - mean[j]) * (v - mean[j])
		}
	}
	return squares
}

// The trial that tells a plain fit whether modes would help is kept small, to
// cost a few percent of the fit.
const (
	trialRuns, trialSteps, trialModes = 128, 6, 8

	// Modes narrow a random walk about twice over, and gain nothing by it.
	tellingGain = 3
)

// modesWouldHelp returns advice to fit modes, if a few would make the sets of
// some dimension much narrower.
func (s *sketch) modesWouldHelp(name func(dim int) string) error {
	if s.layout.Count < trialRuns/2 || len(s.steps) < trialSteps {
		return nil
	}
	points := s.points()
	means := cluster.New(points).Means(trialModes)
	sums, counts := make([]float64, len(means)*len(s.mean)), make([]float64, len(means))
	for _, x := range points {
		k := means.Nearest(x)
		kernel.AddScaled(sums[k*len(x):][:len(x)], 1, x)
		counts[k]++
	}
	dim := s.layout.Dim
	total, explained := make([]float64, dim), make([]float64, dim)
	for j, squares := range scatter(points, make([]float64, len(s.mean))) {
		total[j%dim] += squares
	}
	for j, sum := range sums {
		explained[j%dim] += sum * sum / max(counts[j/len(s.mean)], 1)
	}
	best, most := 0, 0.0
	for j := range dim {
		if gain := math.Sqrt(total[j] / max(total[j]-explained[j], total[j]/1e4)); gain > most {
			best, most = j, gain
		}
	}
	if most < tellingGain {
		return nil
	}
	return option.Errorf("the runs take different paths: %d modes would make the sets about %.0f times as narrow in %s. If a verdict is undefined, fit with %v",
		len(means), most, name(best), option.Set("Modes", "auto"))
}
