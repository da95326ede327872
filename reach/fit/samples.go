package fit

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// Sampler draws one trajectory into a slice of zeros, laid out as
// [step][point][state]. All its randomness must come from random. It is called
// from several goroutines at once.
type Sampler func(random *rand.Rand, trajectory []float64) error

// Simulate returns layout.Count trajectories that sample draws as they are read.
// Layout.Points may be left 0 for 1, and Dim for the number of Names.
//
// Each trajectory has a generator of its own, keyed by the seed and its number.
// So the samples are the same on every reading and on any number of cores, and
// two seeds give independent samples.
func Simulate(layout reach.Layout, seed uint64, sample Sampler) reach.Samples {
	if layout.Points == 0 {
		layout.Points = 1
	}
	if layout.Dim == 0 {
		layout.Dim = len(layout.Names)
	}
	return simulation{cloned(layout), seed, sample}
}

// cloned returns l with slices of its own, and nil for no names.
func cloned(l reach.Layout) reach.Layout {
	l.Names, l.Times = append([]string(nil), l.Names...), slices.Clone(l.Times)
	l.Preparation.Angles = slices.Clone(l.Preparation.Angles)
	return l
}

var errNoVisitor = errors.New("the visitor is nil")

type simulation struct {
	layout reach.Layout
	seed   uint64
	sample Sampler
}

func (s simulation) Layout() reach.Layout { return cloned(s.layout) }

func (s simulation) Each(ctx context.Context, visit func(trajectory []float64) error) error {
	ctx = cmp.Or(ctx, context.Background())
	if visit == nil {
		return errNoVisitor
	}
	if err := checkLayout(s.layout); err != nil {
		return err
	}
	if s.sample == nil {
		return errors.New("there is no sampling function")
	}
	cores, length := runtime.GOMAXPROCS(0), len(s.layout.Times)*s.layout.Points*s.layout.Dim
	size := batchSize(length) // for each core
	buffer := make([]float64, min(cores*size, s.layout.Count)*length)
	for first := 0; first < s.layout.Count; first += cores * size {
		count := min(cores*size, s.layout.Count-first)
		clear(buffer)
		workers, running := errgroup.WithContext(ctx)
		for core := range min(cores, count) {
			workers.Go(func() error {
				stream := rand.NewChaCha8([32]byte{})
				random := rand.New(stream)
				for i := core; i < count && running.Err() == nil; i += cores {
					stream.Seed(key(s.seed, uint64(first+i), forSimulation))
					if err := s.sample(random, buffer[i*length:][:length:length]); err != nil {
						return fmt.Errorf("simulating trajectory %d: %w", first+i, err)
					}
				}
				return running.Err()
			})
		}
		if err := workers.Wait(); err != nil {
			return err
		}
		for trajectory := range slices.Chunk(buffer[:count*length], length) {
			if err := visit(trajectory); err != nil {
				return err
			}
		}
	}
	return nil
}

// batchSize returns how many trajectories of a length to hand to a goroutine at
// once: about 256 kB, which pays for the handover and stays in the cache.
func batchSize(length int) int {
	size := max(1<<15/length, 1)
	if size > kernel.Block {
		size -= size % kernel.Block
	}
	return size
}

// The uses of a seed, which must not share their random numbers.
const (
	forSimulation byte = iota
	forSplit
)

func key(seed, index uint64, use byte) (k [32]byte) {
	binary.LittleEndian.PutUint64(k[0:], seed)
	binary.LittleEndian.PutUint64(k[8:], index)
	k[16] = use
	return k
}

// Split sets count of the samples aside as a holdout, and leaves the rest for
// training. The choice is random, since files are often sorted, and depends
// only on the seed and the two counts.
func Split(samples reach.Samples, count int, seed uint64) (training, holdout reach.Samples, err error) {
	source, err := open(samples, "sampled")
	if err != nil {
		return nil, nil, err
	}
	if total := source.layout.Count; count < 1 || count >= total {
		return nil, nil, fmt.Errorf("cannot hold out %d of %d trajectories: training and holdout need at least one each", count, total)
	}
	return part{source, count, seed, false}, part{source, count, seed, true}, nil
}

// part is one side of a split.
type part struct {
	whole   *source
	held    int
	seed    uint64
	holdout bool
}

func (p part) Layout() reach.Layout {
	layout := cloned(p.whole.layout)
	if layout.Count -= p.held; p.holdout {
		layout.Count = p.held
	}
	return layout
}

// Each holds a trajectory out with probability (places left)/(trajectories
// left), which makes every subset equally likely and takes no memory.
func (p part) Each(ctx context.Context, visit func(trajectory []float64) error) error {
	ctx = cmp.Or(ctx, context.Background())
	if visit == nil {
		return errNoVisitor
	}
	random, places := rand.New(rand.NewChaCha8(key(p.seed, 0, forSplit))), p.held
	return p.whole.each(ctx, func(i int, trajectory []float64) error {
		held := random.IntN(p.whole.layout.Count-i) < places
		if held {
			places--
		}
		if held != p.holdout {
			return nil
		}
		return visit(trajectory)
	})
}
