package fit

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/fingerprint"
)

// tally is what one reading of a holdout says about a tube's sets.
type tally struct {
	scores       []float64           // by trajectory: the greatest gauge of its points
	fingerprints []fingerprint.Print // sorted
	stepMisses   []int
	firstFlat    int // the earliest step at which a gauge was infinite, else the number of steps
}

// above counts the scores that are greater than s.
func (t *tally) above(s float64) int {
	count := 0
	for _, score := range t.scores {
		if score > s {
			count++
		}
	}
	return count
}

// largest returns the (k+1)-th largest score.
func (t *tally) largest(k int) float64 {
	return slices.Sorted(slices.Values(t.scores))[len(t.scores)-1-k]
}

// batch is some trajectories in a row, and room for their results.
type batch struct {
	values       []float64
	scores       []float64
	fingerprints []fingerprint.Print
}

// score measures every holdout trajectory against sets. One goroutine reads, and
// passes a few batches around among the others.
func score(ctx context.Context, sets []convex.Set, holdout *source, progress *progress) (*tally, error) {
	length, cores := len(sets)*holdout.stepLength(), runtime.GOMAXPROCS(0)
	size := batchSize(length)
	full, empty := make(chan batch, cores), make(chan []float64, 2*cores)
	for range cap(empty) {
		empty <- nil
	}
	total := &tally{stepMisses: make([]int, len(sets)), firstFlat: len(sets)}
	var mu sync.Mutex
	var workers sync.WaitGroup
	for range min(cores, holdout.layout.Count/size+1) {
		workers.Go(func() {
			s := newScorer(sets, holdout.layout.Dim)
			for b := range full {
				s.measure(b, length)
				progress.add(len(b.values) / length)
				empty <- b.values[:0]
			}
			mu.Lock()
			defer mu.Unlock()
			for step, misses := range s.misses {
				total.stepMisses[step] += misses
			}
			total.firstFlat = min(total.firstFlat, s.firstFlat)
		})
	}

	// The results grow with what is read, not with what was announced.
	var batches []batch
	var values []float64
	err := holdout.each(ctx, func(i int, trajectory []float64) error {
		if i%size == 0 {
			values = slices.Grow(<-empty, size*length)
		}
		values = append(values, trajectory...)
		if count := i%size + 1; count == size || i+1 == holdout.layout.Count {
			b := batch{scores: make([]float64, count), fingerprints: make([]fingerprint.Print, count)}
			batches = append(batches, b)
			b.values = values
			full <- b
		}
		return nil
	})
	close(full)
	workers.Wait()
	if err != nil {
		return nil, err
	}
	for _, b := range batches {
		total.scores = append(total.scores, b.scores...)
		total.fingerprints = append(total.fingerprints, b.fingerprints...)
	}
	fingerprint.Sort(total.fingerprints)
	return total, nil
}

// scorer is one goroutine's share of a tally.
type scorer struct {
	gauges    []convex.Gauge
	dim       int
	misses    []int
	firstFlat int
}

func newScorer(sets []convex.Set, dim int) *scorer {
	s := &scorer{dim: dim, misses: make([]int, len(sets)), firstFlat: len(sets)}
	for _, set := range sets {
		s.gauges = append(s.gauges, set.Gauge())
	}
	return s
}

// measure fills in the results of b, whose trajectories have the given length.
func (s *scorer) measure(b batch, length int) {
	stepLength := length / len(s.gauges)
	for step, gauge := range s.gauges {
		for i := range b.scores {
			worst := 0.0
			for point := range slices.Chunk(b.values[i*length+step*stepLength:][:stepLength], s.dim) {
				worst = max(worst, gauge(point))
			}
			if !(worst <= math.MaxFloat64) { // NaN, from an overflow, is a miss too
				worst, s.firstFlat = math.Inf(1), min(s.firstFlat, step)
			}
			if worst > 1 {
				s.misses[step]++
			}
			b.scores[i] = max(b.scores[i], worst)
		}
	}
	for i := range b.fingerprints {
		b.fingerprints[i] = fingerprint.Of(b.values[i*length:][:length])
	}
}
