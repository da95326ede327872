package fit

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/fit/internal/bulk"
	"github.com/pacstl/pacstl/reach/fit/internal/enclose"
	"github.com/pacstl/pacstl/reach/fit/internal/fingerprint"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// tally is what one reading of a holdout says about a tube's sets.
type tally struct {
	scores []float64 // by trajectory: the greatest gauge of its points, in the mode where that is least
	modes  []int     // by trajectory: that mode

	// Sorted, of the trajectories as they arrived and as narrowed to the tube's signals.
	fingerprints, narrowed []fingerprint.Print

	stepMisses []int // a trajectory is measured against its own mode
	firstFlat  int   // the earliest step at which a gauge was infinite, else the number of steps

	// Trajectories that score +Inf whatever the sets are, by cause.
	undefined, goOn, beyondLimits int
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
	modes        []int
	fingerprints []fingerprint.Print // of the values; nil where those are not as they arrived
}

// score measures every holdout trajectory against d's sets. One goroutine reads,
// and passes a few batches around among the others.
func score(ctx context.Context, d *tube.Data, holdout *source, progress *progress) (*tally, error) {
	modes, steps := d.SetLists(), len(d.Times)
	length, cores := steps*holdout.stepLength(), runtime.GOMAXPROCS(0)
	size := batchSize(length)
	full, empty := make(chan batch, cores), make(chan []float64, 2*cores)
	buffers, free := bulk.Floats(min(cap(empty), holdout.layout.Count/size+1, max(maxValues/length, 1)) * size * length)
	defer free()
	for buffer := range slices.Chunk(buffers, size*length) {
		empty <- buffer[:0]
	}
	screens := make([]*enclose.Screen, steps)
	for step, set := range modes[0] {
		if size >= kernel.Block && len(modes) == 1 { // a screen gains only on many points
			screens[step] = enclose.NewScreen(set)
		}
	}
	total := &tally{stepMisses: make([]int, steps), firstFlat: steps}
	var mu sync.Mutex
	var workers sync.WaitGroup
	for range min(cores, holdout.layout.Count/size+1) {
		workers.Go(func() {
			s := newScorer(modes, screens, holdout.layout)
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
	asArrived := holdout.picks == nil && holdout.after == nil && holdout.coordinates == nil && d.Limits == nil
	err := holdout.eachRun(ctx, func(i int, r *run) error {
		if i%size == 0 {
			values = <-empty
		}
		if values = append(values, r.values...); !asArrived {
			total.note(d, r, values[len(values)-length:], holdout.picks != nil)
		}
		if count := i%size + 1; count == size || i+1 == holdout.layout.Count {
			b := batch{scores: make([]float64, count), modes: make([]int, count)}
			if asArrived {
				b.fingerprints = make([]fingerprint.Print, count)
			}
			batches = append(batches, b)
			b.values = values
			full <- b
		}
		return nil
	})
	if stop(); err != nil {
		return nil, err
	}
	count := holdout.layout.Count
	total.scores, total.fingerprints = make([]float64, 0, count), slices.Grow(total.fingerprints, count-len(total.fingerprints))
	for _, b := range batches {
		total.scores = append(total.scores, b.scores...)
		total.fingerprints = append(total.fingerprints, b.fingerprints...)
		if len(modes) > 1 {
			total.modes = append(total.modes, b.modes...)
		}
	}
	fingerprint.Sort(total.fingerprints)
	fingerprint.Sort(total.narrowed)
	return total, nil
}

// note takes a trajectory's fingerprints. In the copy of its values, it marks with
// a leading NaN each state that no scale of the sets can take in.
func (t *tally) note(d *tube.Data, r *run, values []float64, narrowed bool) {
	t.fingerprints = append(t.fingerprints, fingerprint.Of(r.whole))
	if narrowed {
		t.narrowed = append(t.narrowed, fingerprint.Of(r.signals))
	}
	var cause *int
	dim, undefined := d.Dim(), kernel.FirstNotFinite(values) >= 0
	for at := 0; at < len(values) && (undefined || d.Limits != nil); at += dim {
		if state := values[at:][:dim]; undefined && kernel.FirstNotFinite(state) >= 0 {
			state[0], cause = math.NaN(), &t.undefined
		} else if !d.WithinLimits(state) {
			state[0], cause = math.NaN(), &t.beyondLimits
		}
	}
	if r.goesOn {
		values[len(values)-dim], cause = math.NaN(), &t.goOn
	}
	if cause != nil {
		*cause++
	}
}
