package tubebin

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/pacstl/pacstl/internal/convex"
)

// sets reads the steps' sets. Checking a set takes longer than reading it, so
// that is done a batch at a time on all cores.
func (in *decoder) sets(steps, dim int) []convex.Set {
	sets := make([]convex.Set, in.backed(uint64(steps)))
	var (
		workers sync.WaitGroup
		cores   = make(chan struct{}, runtime.GOMAXPROCS(0))
		failed  atomic.Bool
		faults  []*error // by batch, so that the earliest is the one reported
	)
	for done := 0; done < len(sets) && in.err == nil && !failed.Load(); {
		first, batch, fault := done, in.batch(done, len(sets), dim), new(error)
		done, faults = done+len(batch.heads), append(faults, fault)
		if done == len(sets) { // a small tube starts no goroutine
			*fault = batch.build(sets, first, dim)
			break
		}
		cores <- struct{}{}
		workers.Go(func() {
			if *fault = batch.build(sets, first, dim); *fault != nil {
				failed.Store(true)
			}
			<-cores
		})
	}
	workers.Wait()
	for _, fault := range faults {
		if *fault != nil {
			in.err = *fault // it lies before whatever stopped the reading
			break
		}
	}
	return sets
}

// A batch is some steps' sets as read. They share one allocation.
type batch struct {
	heads   []head
	numbers []float64
}

type head struct {
	kind convex.Kind
	size uint32 // of the matrix
}

// batch reads about a chunk of sets, from the step first on.
func (in *decoder) batch(first, steps, dim int) (b batch) {
	for i := first; i < steps && len(b.numbers) < chunk/8; i++ {
		kind, size := in.pair()
		n := in.backed(uint64(dim) + uint64(size))
		if kind >= uint32(convex.NumKinds) {
			in.fail(fmt.Errorf("step %d: there is no kind of set numbered %d", i, kind))
		}
		if in.err != nil {
			break
		}
		if i == first { // the others are most likely of the same size
			count := min(steps-first, chunk/8/n+1)
			b = batch{make([]head, 0, count), make([]float64, 0, count*n)}
		}
		b.numbers = append(b.numbers, make([]float64, n)...)
		if in.fill(b.numbers[len(b.numbers)-n:]); in.err != nil {
			break
		}
		b.heads = append(b.heads, head{convex.Kind(kind), size})
	}
	return b
}

// build makes the batch's sets, those of the steps from first on.
func (b batch) build(sets []convex.Set, first, dim int) (err error) {
	for i, h := range b.heads {
		n := dim + int(h.size)
		d := convex.Description{Kind: h.kind, Vector: b.numbers[:dim:dim]}
		if n > dim {
			d.Matrix = b.numbers[dim:n:n]
		}
		b.numbers = b.numbers[n:]
		if sets[first+i], err = convex.New(d); err != nil {
			return fmt.Errorf("step %d: %w", first+i, err)
		}
	}
	return nil
}
