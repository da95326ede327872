package table

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func checkNumber(t *testing.T, s string) {
	t.Helper()
	want, _ := strconv.ParseFloat(s, 64)
	for _, mark := range []string{".", ","} {
		got, n := ScanNumber([]byte(strings.Replace(s, ".", mark, 1)+";12345678"), mark[0])
		if n != len(s) || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%s: got %v from %d bytes, want %v", s, got, n, want)
		}
	}
}

func TestScanNumberAgreesWithStrconv(t *testing.T) {
	for _, s := range strings.Fields(`0 -0 +1 .5 5. 1e5 1E+05 1e-400 1e400 9007199254740993 9999999999999999999 18446744073709551616
		0.000000000000000000000000001 0.00000000000000000000000000012 000000000000000000000001.5 4.9e-324 1e99999999999 0e999`) {
		checkNumber(t, s)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		x := random.NormFloat64() * math.Pow10(random.IntN(40)-20)
		checkNumber(t, string(AppendNumber(nil, x)))
		checkNumber(t, strconv.FormatFloat(x, "ef"[random.IntN(2)], random.IntN(22), 64))
		// Halfway between two neighbours is where rounding twice would show.
		half := new(big.Float).SetPrec(60).Add(big.NewFloat(x/2), big.NewFloat(math.Nextafter(x, 0)/2))
		checkNumber(t, half.Text('e', 18))
	}
}

func TestScanNumberStops(t *testing.T) {
	for s, want := range map[string]int{"": 0, "-": 0, ".": 0, "e5": 0, "1e": 1, "1e+": 1, "1.2.3": 3, "0x10": 1, "1_000": 1, "12345678:": 8} {
		if _, n := ScanNumber([]byte(s), '.'); n != want {
			t.Errorf("%q: took %d bytes, want %d", s, n, want)
		}
	}
}

func FuzzScanNumber(f *testing.F) {
	f.Add("-12.345678901234567e-3")
	f.Fuzz(func(t *testing.T, s string) {
		if _, n := ScanNumber([]byte(s), '.'); n > 0 {
			checkNumber(t, s[:n])
		}
	})
}
