package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// maxSurveyed is the most numbers whose ranges a few points for each can cover.
const maxSurveyed = 6

// survey tries plans that are spread evenly over the ranges. Of those and first,
// it returns the angles of the ones that no neighbour beats, best first. Each is
// likely to lie in a basin of its own, such as one side of an obstacle, which
// random starts often miss. spacing is about the distance between neighbours.
func (s *search) survey(first trial) (starts [][]float64, spacing float64) {
	type point struct {
		trial
		angles, shares []float64
	}
	points := make([]point, min(16+16*s.size, s.limit.solved/3))
	strides, shares := evenStrides(s.size), make([]float64, s.size)
	for j := range shares {
		shares[j] = s.random.Float64()
	}
	for i := range points {
		p := &points[i]
		for j, stride := range strides {
			_, shares[j] = math.Modf(shares[j] + stride)
			p.angles = append(p.angles, math.Asin(2*shares[j]-1))
		}
		p.trial, p.shares = s.try(s.valuesAt(p.angles)), slices.Clone(shares)
	}
	own := point{first, s.anglesOf(first.values), shares}
	for j, angle := range own.angles {
		shares[j] = (1 + math.Sin(angle)) / 2
	}
	points = append(points, own)
	slices.SortStableFunc(points, func(a, b point) int { return a.compare(b.trial) })
	spacing = math.Pow(float64(len(points)), -1/float64(s.size))
	for i, p := range points {
		if !slices.ContainsFunc(points[:i], func(better point) bool { return floats.Distance(p.shares, better.shares, 2) < 1.8*spacing }) {
			starts = append(starts, p.angles)
		}
	}
	return starts, spacing
}

// evenStrides returns the powers of 1/φ, where φⁿ⁺¹ = φ + 1. Their multiples,
// modulo 1, fill the unit cube evenly, as those of the golden ratio do a line.
func evenStrides(n int) []float64 {
	phi := 2.0
	for range 30 {
		phi = math.Pow(1+phi, 1/float64(n+1))
	}
	strides := make([]float64, n)
	for j := range strides {
		strides[j] = math.Pow(phi, -float64(j+1))
	}
	return strides
}
