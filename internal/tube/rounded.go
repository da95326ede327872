package tube

import (
	"math"

	"github.com/pacstl/pacstl/internal/convex"
)

// mostDecimals is more decimals than a rounded log has.
const mostDecimals = 12

// decimalsOf returns how many decimals every stride-th value needs, up to mostDecimals.
func decimalsOf(values []float64, stride int) (decimals int) {
	for i := 0; i < len(values); i += stride {
		for x := values[i]; decimals < mostDecimals && math.Round(x*math.Pow10(decimals))/math.Pow10(decimals) != x; {
			decimals++
		}
	}
	return decimals
}

// RoundedSignal returns a signal that an observation has with fewer decimals than the
// training of the given tube d, if the error of such rounding is likely to move a later
// set by more than its half-width. A predictor that was fitted to runs with little
// noise has large gains of opposite signs, which cancel only on exact values.
func (d *Data) RoundedSignal(observation []float64) (signal, decimals int, ok bool) {
	g, signals, dim := d.Given, d.Signals(), d.Dim()
	for signal = range signals {
		decimals = decimalsOf(observation[signal:], signals)
		if decimals >= max(decimalsOf(g.Lower[signal:], signals), decimalsOf(g.Upper[signal:], signals)) {
			continue
		}
		variance, axis := math.Pow10(-2*decimals)/12, make([]float64, dim)
		for i := g.Steps * dim; i < len(g.Base); i++ {
			squares, gains := 0.0, g.Gains[i*len(g.Mean):][:len(g.Mean)]
			for k := signal; k < len(gains); k += signals {
				squares += gains[k] * gains[k]
			}
			clear(axis)
			axis[i%dim] = 1
			if r := convex.Range(d.Modes[0].Sets[i/dim], axis); math.Sqrt(variance*squares) > (r.Hi-r.Lo)/2 {
				return signal, decimals, true
			}
		}
	}
	return 0, 0, false
}
