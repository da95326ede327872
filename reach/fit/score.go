package fit

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/reach/fit/internal/bulk"
	"github.com/pacstl/pacstl/reach/fit/internal/enclose"
	"github.com/pacstl/pacstl/reach/fit/internal/fingerprint"
	"github.com/pacstl/pacstl/reach/internal/kernel"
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
	buffers, free := bulk.Floats(min(cap(empty), holdout.layout.Count/size+1, max(maxValues/length, 1)) * size * length)
	defer free()
	for buffer := range slices.Chunk(buffers, size*length) {
		empty <- buffer[:0]
	}
	screens := make([]*enclose.Screen, len(sets))
	for step, set := range sets {
		if size >= kernel.Block { // a screen gains only on many points
			screens[step] = enclose.NewScreen(set)
		}
	}
	total := &tally{stepMisses: make([]int, len(sets)), firstFlat: len(sets)}
	var mu sync.Mutex
	var workers sync.WaitGroup
	for range min(cores, holdout.layout.Count/size+1) {
		workers.Go(func() {
			s := newScorer(sets, screens, holdout.layout)
			for b := range full {
				s.measure(b)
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

	stop := sync.OnceFunc(func() { close(full); workers.Wait() })
	defer stop() // before the buffers go, even if the holdout's Each panics

	// The results grow with what is read, not with what was announced.
	var batches []batch
	var values []float64
	err := holdout.each(ctx, func(i int, trajectory []float64) error {
		if i%size == 0 {
			values = <-empty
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
	if stop(); err != nil {
		return nil, err
	}
	total.scores, total.fingerprints = make([]float64, 0, holdout.layout.Count), make([]fingerprint.Print, 0, holdout.layout.Count)
	for _, b := range batches {
		total.scores = append(total.scores, b.scores...)
		total.fingerprints = append(total.fingerprints, b.fingerprints...)
	}
	fingerprint.Sort(total.fingerprints)
	return total, nil
}
