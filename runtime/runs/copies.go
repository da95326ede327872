package runs

import (
	"context"
	"fmt"
	"hash/maphash"
	"math"
	"slices"
	"unsafe"

	"github.com/pacstl/pacstl/reach"
)

// copies holds the fingerprints of the runs so far. Two of a million different
// runs share one with probability 3e-8, and that only voids a claim.
type copies map[uint64]struct{}

// add reports whether print has been added before.
func (c copies) add(print uint64) bool {
	before := len(c)
	c[print] = struct{}{}
	return len(c) == before
}

// confirmCopies counts the runs that equal an earlier one in every signal, given
// how many do in the values that were hashed. Different runs can well agree in the
// few signals that a spec reads, such as a gear.
func confirmCopies(ctx context.Context, runs reach.Runs, suspects int) (count int, err error) {
	if suspects == 0 || runs.Live() {
		return suspects, nil
	}
	seen := copies{}
	err = runs.Each(ctx, nil, func(run reach.Run) error {
		if run.Trace != nil && seen.add(fingerprint(run.Trace, true)) {
			count++
		}
		return nil
	})
	return count, err
}

func repeated(copies, runs int) error {
	return fmt.Errorf("%d of the %d runs repeat other runs; copies are not independent samples, and void every probability; give each run its own seed", copies, runs)
}

func alike(copies, runs int) error {
	return fmt.Errorf("%d of the %d runs repeat other runs in every signal that is read; if the others that differ are only clocks or labels, these are copies, and void every probability", copies, runs)
}

// inspectedRuns is how many runs must look continuous before their repeats are suspect.
const inspectedRuns = 100

// looksContinuous reports whether a signal takes a new value that is not a whole
// number at most steps, as a gear, a flag or a saturated signal does not.
func looksContinuous(trace *reach.Tube) bool {
	return slices.ContainsFunc(open(trace).Columns, func(column []float64) bool {
		changes := 0
		for i := 1; i < len(column); i++ {
			if x := column[i]; x != column[i-1] && x > math.Floor(x) {
				changes++
			}
		}
		return 2*changes > len(column)
	})
}

var seed = maphash.MakeSeed()

// fingerprint hashes a run's values. It leaves the times out, since a copy may
// have been logged at another hour. Unless whole, it takes only some steps, which
// tell most runs apart.
func fingerprint(trace *reach.Tube, whole bool) (print uint64) {
	add := func(values []float64) {
		var some [32]float64
		if last := len(values) - 1; !whole && last >= len(some) {
			for i := range some {
				some[i] = values[last-i*(last/(len(some)-1))]
			}
			values = some[:]
		}
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
		print = maphash.Comparable(seed, [2]uint64{print, maphash.Bytes(seed, bytes)})
	}
	data := open(trace)
	for _, column := range data.Columns {
		add(column)
	}
	for _, set := range data.Sets {
		d := set.Description()
		add(d.Vector)
		add(d.Matrix)
	}
	return print
}
