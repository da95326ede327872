// Package fingerprint recognizes trajectories that have been seen before, also
// after they were rounded to float32. Tubes store what Store returns, so the
// hashes must not change.
package fingerprint

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// Print is a trajectory's fingerprint: hashes of its values as they are, and as
// float32.
type Print struct{ exact, rounded uint64 }

// Of returns a trajectory's fingerprint.
func Of(trajectory []float64) Print {
	var exact, rounded uint64
	// Two values at once halve the chain of multiplications.
	for i := 0; i < len(trajectory); i += 2 {
		x, y := trajectory[i], 0.0
		if i+1 < len(trajectory) {
			y = trajectory[i+1]
		}
		// Adding 0 turns −0 into 0.
		exact = mix(exact^math.Float64bits(x+0), math.Float64bits(y+0))
		rounded = mix(rounded^uint64(math.Float32bits(float32(x)+0))<<32^uint64(math.Float32bits(float32(y)+0)), 0)
	}
	return Print{mix(exact, 0), mix(rounded, 0)}
}

// mix folds a 128-bit product. The constants keep plain numbers from being 0.
func mix(a, b uint64) uint64 {
	high, low := bits.Mul64(a^0xa0761d6478bd642f, b^0x9e3779b97f4a7c15)
	return high ^ low
}

// Sort puts prints in the order that the functions below need.
func Sort(prints []Print) {
	slices.SortFunc(prints, func(a, b Print) int {
		if a.rounded != b.rounded {
			return cmp.Compare(a.rounded, b.rounded)
		}
		return cmp.Compare(a.exact, b.exact)
	})
}

const exactBits = 24

// packed has the rounded hash in its high bits and the exact one in its low bits.
func (p Print) packed() uint64 { return p.rounded>>exactBits<<exactBits | p.exact>>(64-exactBits) }

// Store returns a sorted word for each different print: the packed one, or else
// the exact hash if float32 cannot tell the trajectories apart.
func Store(prints []Print) []uint64 {
	words, exactOnly := make([]uint64, len(prints)), confusable(prints)
	for i, p := range prints {
		if words[i] = p.packed(); exactOnly {
			words[i] = p.exact
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// confusable reports whether float32 merges some different trajectories, as it
// does with map coordinates.
func confusable(prints []Print) bool {
	for i := 1; i < len(prints); i++ {
		if prints[i].rounded == prints[i-1].rounded && prints[i].exact != prints[i-1].exact {
			return true
		}
	}
	return false
}

// Shared counts the prints whose trajectories, of the given number of values,
// are among the stored ones. Those that agree only as float32 count too, unless
// chance explains it.
func Shared(prints []Print, stored []uint64, values int) int {
	exact, rounded := 0, 0
	for _, p := range prints {
		word := p.packed()
		alike := func(i int) bool { return i >= 0 && i < len(stored) && stored[i]>>exactBits == word>>exactBits }
		i, found := slices.BinarySearch(stored, word)
		if _, foundExact := slices.BinarySearch(stored, p.exact); found || foundExact {
			exact++
		} else if alike(i-1) || alike(i) {
			rounded++
		}
	}
	const leastEvidence = 8 // values; one or two do agree by chance among thousands
	if float64(rounded)*float64(values) < leastEvidence || confusable(prints) {
		return exact
	}
	return exact + rounded
}

// Repeats counts the prints that equal an earlier one.
func Repeats(prints []Print) int {
	repeats := 0
	for i := 1; i < len(prints); i++ {
		if prints[i] == prints[i-1] {
			repeats++
		}
	}
	return repeats
}
