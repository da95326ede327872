// Package cluster groups points by bisecting k-means.
//
// It starts with one cluster and keeps splitting the one with the most scatter,
// the sum of its points' squared distances from their mean. A split starts across
// the cluster's main axis and is settled by 2-means. Nothing is random, and the
// clusters for any number come from those for one fewer.
package cluster

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/reach/internal/kernel"
)

const (
	powerRounds = 6 // to find a main axis, which only has to be roughly right
	splitRounds = 8 // of 2-means
	finalRounds = 3 // of k-means, which mend the borders that early splits drew
)

// Tree is a partition of points that can be refined.
type Tree struct {
	points [][]float64
	leaves []leaf
}

type leaf struct {
	members [][]float64
	mean    []float64
	scatter float64 // 0 if it cannot be split
}

// New returns one cluster of one or more points of equal length. The points
// should be centred, since distances are worked out from dot products.
func New(points [][]float64) *Tree { return &Tree{points, []leaf{newLeaf(points)}} }

func newLeaf(members [][]float64) leaf {
	l := leaf{members: members, mean: mean(members)}
	for _, x := range members {
		l.scatter += kernel.Dot(x, x)
	}
	l.scatter = max(l.scatter-float64(len(members))*kernel.Dot(l.mean, l.mean), math.SmallestNonzeroFloat64)
	return l
}

func mean(points [][]float64) []float64 {
	m := make([]float64, len(points[0]))
	for _, x := range points {
		kernel.AddScaled(m, 1/float64(len(points)), x)
	}
	return m
}

// Means refines the tree to k clusters, or to as many as the points allow, and
// returns their means.
func (t *Tree) Means(k int) Means {
	for len(t.leaves) < k {
		widest := 0
		for i, l := range t.leaves {
			if l.scatter > t.leaves[widest].scatter {
				widest = i
			}
		}
		l := &t.leaves[widest]
		if l.scatter == 0 {
			break
		}
		if halves := l.split(); len(halves) == 2 {
			*l = newLeaf(halves[0])
			t.leaves = append(t.leaves, newLeaf(halves[1]))
		} else {
			l.scatter = 0
		}
	}
	var means [][]float64
	for _, l := range t.leaves {
		means = append(means, l.mean)
	}
	m, _ := settle(t.points, means, finalRounds)
	return m
}

// split returns the leaf's members in two groups, or in one if they are all alike.
func (l *leaf) split() [][][]float64 {
	// Power iteration on the covariance, from the point that is farthest out.
	axis, farthest := make([]float64, len(l.mean)), math.Inf(-1)
	for _, x := range l.members {
		if distance := kernel.Dot(x, x) - 2*kernel.Dot(x, l.mean); distance > farthest {
			farthest = distance
			copy(axis, x)
		}
	}
	kernel.AddScaled(axis, -1, l.mean)
	next := make([]float64, len(axis))
	for range powerRounds {
		length := math.Sqrt(kernel.Dot(axis, axis))
		if length == 0 {
			return nil
		}
		clear(next)
		middle, total := kernel.Dot(l.mean, axis), 0.0
		for _, x := range l.members {
			along := (kernel.Dot(x, axis) - middle) / length
			kernel.AddScaled(next, along, x)
			total += along
		}
		kernel.AddScaled(next, -total, l.mean)
		axis, next = next, axis
	}
	var sides [2][][]float64
	middle := kernel.Dot(l.mean, axis)
	for _, x := range l.members {
		if kernel.Dot(x, axis) > middle {
			sides[1] = append(sides[1], x)
		} else {
			sides[0] = append(sides[0], x)
		}
	}
	if sides[0] == nil || sides[1] == nil {
		return nil
	}
	_, groups := settle(l.members, [][]float64{mean(sides[0]), mean(sides[1])}, splitRounds)
	return groups
}

// settle runs rounds of k-means. It returns the means and the points that are
// nearest to each, without any mean that has none.
func settle(points, means [][]float64, rounds int) (m Means, groups [][][]float64) {
	nearest := make([]int, len(points))
	for round, moved := 0, true; moved && round < rounds; round++ {
		if round > 0 {
			means = means[:0]
			for _, group := range groups {
				means = append(means, mean(group))
			}
		}
		m, groups, moved = newMeans(means), make([][][]float64, len(means)), false
		for i, x := range points {
			k := m.Nearest(x)
			moved, nearest[i], groups[k] = moved || k != nearest[i], k, append(groups[k], x)
		}
		for k := len(groups) - 1; k >= 0; k-- {
			if groups[k] == nil {
				m, groups = slices.Delete(m, k, k+1), slices.Delete(groups, k, k+1)
			}
		}
	}
	return m, groups
}

// Means are the centres of clusters.
type Means []center

type center struct {
	point      []float64
	halfSquare float64 // of the point's length
}

func newMeans(points [][]float64) Means {
	m := make(Means, len(points))
	for k, x := range points {
		m[k] = center{x, kernel.Dot(x, x) / 2}
	}
	return m
}

// Nearest returns the number of the cluster whose mean is nearest to x.
func (m Means) Nearest(x []float64) int {
	best, least := 0, math.Inf(1)
	for k, c := range m {
		if distance := c.halfSquare - kernel.Dot(c.point, x); distance < least {
			best, least = k, distance
		}
	}
	return best
}
