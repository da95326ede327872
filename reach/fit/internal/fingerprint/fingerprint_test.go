package fingerprint

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func fingerprints(seed uint64, count, length int, offset float64, store func(float64) float64) []Print {
	random, all := rand.New(rand.NewPCG(seed, 0)), make([]Print, count)
	for i := range all {
		trajectory := make([]float64, length)
		for j := range trajectory {
			trajectory[j] = store(offset + random.NormFloat64())
		}
		all[i] = Of(trajectory)
	}
	Sort(all)
	return all
}

func same(x float64) float64 { return x }

func TestCopiesAreFound(t *testing.T) {
	for name, store := range map[string]func(float64) float64{
		"float64": same,
		"float32": func(x float64) float64 { return float64(float32(x)) },
		"float32 as text": func(x float64) float64 {
			y, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', -1, 32), 64)
			return y
		},
		"last bit lost": func(x float64) float64 { return math.Nextafter(x, 0) },
	} {
		if got := Shared(fingerprints(1, 30, 40, 0, store), Store(fingerprints(1, 500, 40, 0, same)), 40); got != 30 {
			t.Errorf("%s: found %d of 30 copies", name, got)
		}
	}
	if got := Shared(fingerprints(1, 1, 2, 7034000, same), Store(fingerprints(1, 500, 2, 7034000, same)), 2); got != 1 {
		t.Errorf("found %d of 1 copy in map coordinates", got)
	}
}

func TestFreshTrajectoriesAreNotAccused(t *testing.T) {
	for _, offset := range []float64{0, 1000, 7034000, 1e12} {
		for _, length := range []int{1, 2, 6, 40} {
			fresh := fingerprints(2, 3000, length, offset, same)
			if n := Shared(fresh, Store(fingerprints(1, 3000, length, offset, same)), length) + Repeats(fresh); n > 0 && (offset < 1e12 || length > 2) {
				t.Errorf("offset %v, %d values: %d repeats", offset, length, n)
			}
		}
	}
}

// Tubes on disk hold fingerprints, on every kind of machine.
func TestFingerprintsAreFrozen(t *testing.T) {
	const want uint64 = 0xea266805fed3f270
	if got := Of([]float64{0.1, math.Copysign(0, -1), 1e300, -1e-300}); got.packed() != want || got != Of([]float64{0.1, 0, 1e300, -1e-300}) {
		t.Errorf("got %#x, want %#x", got.packed(), want)
	}
}
