// Package fingerprint recognizes trajectories that have been seen before, also
// after they were stored as float32.
//
// A fingerprint's high 40 bits hash the values rounded to float32, and its low
// 24 bits hash them as they are. Tubes store fingerprints, so they must not change.
package fingerprint

import (
	"math"
	"math/bits"
	"slices"
)

const exactBits = 24

// Of returns a trajectory's fingerprint.
func Of(trajectory []float64) uint64 {
	var rounded, exact uint64
	for _, x := range trajectory {
		// Adding 0 turns −0 into 0.
		rounded = mix(rounded, uint64(math.Float32bits(float32(x)+0)))
		exact = mix(exact, math.Float64bits(x+0))
	}
	return mix(rounded, 0)<<exactBits | mix(exact, 0)>>(64-exactBits)
}

func mix(hash, word uint64) uint64 {
	high, low := bits.Mul64(hash^word^0xa0761d6478bd642f, 0x9e3779b97f4a7c15)
	return high ^ low
}

// Shared counts the trajectories of fresh that are also in known. Both are
// sorted fingerprints of trajectories with the given number of values.
//
// Trajectories that agree only as float32 count too, unless chance explains it:
// map coordinates, say, of which float32 keeps too little to tell them apart.
func Shared(fresh, known []uint64, values int) int {
	exact, rounded := 0, 0
	for _, f := range fresh {
		i, found := slices.BinarySearch(known, f)
		switch {
		case found:
			exact++
		case i > 0 && alike(known[i-1], f), i < len(known) && alike(known[i], f):
			rounded++
		}
	}
	const leastEvidence = 8 // values; one or two do agree by chance among thousands
	if float64(rounded)*float64(values) < leastEvidence || confusable(fresh) || confusable(known) {
		return exact
	}
	return exact + rounded
}

func alike(a, b uint64) bool { return a>>exactBits == b>>exactBits }

// confusable reports whether float32 merges some different trajectories.
func confusable(sorted []uint64) bool {
	for i := 1; i < len(sorted); i++ {
		if sorted[i] != sorted[i-1] && alike(sorted[i], sorted[i-1]) {
			return true
		}
	}
	return false
}

// Repeats counts the sorted fingerprints that equal an earlier one.
func Repeats(sorted []uint64) int {
	repeats := 0
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] {
			repeats++
		}
	}
	return repeats
}
