package report

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/runtime"
)

// Likelihood is the one sentence on how likely subject, such as "a new run", is
// to satisfy a spec.
func Likelihood(p runtime.Probability, subject string) string {
	const negligible = 1e-4 // a bound that near its end would only be a row of digits
	if p.Lower < negligible && p.Upper > 0.5 {
		p.Lower = 0
	}
	if p.Upper > 1-negligible && p.Lower < 0.5 {
		p.Upper = 1
	}
	var chance string
	switch {
	case p.Lower == 0 && p.Upper == 1:
		return "This does not tell how likely " + subject + " is to satisfy it: the probability may be anything from 0 to 1."
	case p.Lower == p.Upper:
		chance = Number(p.Lower)
	case p.Upper == 1:
		chance = "at least " + Chance(p.Lower, -1)
	case p.Lower == 0:
		chance = "at most " + Chance(p.Upper, 1)
	default:
		chance = "between " + Chance(p.Lower, -1) + " and " + Chance(p.Upper, 1)
	}
	claim := subject + " satisfies it with probability " + chance
	if p.Beta == 0 {
		return strings.ToUpper(claim[:1]) + claim[1:] + "."
	}
	return fmt.Sprintf("With confidence 1 − %v, %s.", p.Beta, claim)
}

// gate says whether a probability that was asked for is reached.
func gate(level float64, outcome runtime.Verdict) string {
	return "a probability of " + format(level, 15) + ": " + [...]string{runtime.Undefined: "open", runtime.True: "proved", runtime.False: "refuted"}[outcome]
}

// Chance shows a probability, rounded toward the sign of dir. It has four
// decimals, or as many as show two digits of its distance from 0 or 1.
func Chance(p, dir float64) string {
	if p <= 0 || p >= 1 {
		return Number(p)
	}
	decimals := max(4, 1-int(math.Floor(math.Log10(min(p, 1-p)))))
	if decimals > 12 && p < 0.5 {
		return format(rounded(p, 2, dir), 2)
	}
	decimals = min(decimals, 12)
	unit := math.Pow10(decimals)
	// As in rounded, the last digits of a float64 do not count: 1 − 0.07 is 0.93.
	units := dir * math.Ceil((dir-1e-15)*p*unit)
	if dir < 0 {
		units = min(units, unit-1) // never a certainty that is not one
	}
	return strconv.FormatFloat(units/unit, 'f', decimals, 64)
}

// Probability is a runtime.Probability in JSON.
type Probability struct {
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	Beta  float64 `json:"beta"`
}

// ProbabilityOf returns p for JSON, or nil for nil.
func ProbabilityOf(p *runtime.Probability) *Probability { return (*Probability)(p) }

// Shift is a runtime.Shift in JSON.
type Shift struct {
	TV float64 `json:"tv,omitempty"`
	KL float64 `json:"kl,omitempty"`
}

// ParseShift reads tv=D or kl=D.
func ParseShift(word string) (runtime.Shift, error) {
	kind, value, _ := strings.Cut(word, "=")
	d, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	switch kind = strings.ToLower(strings.TrimSpace(kind)); {
	case err != nil || !(d >= 0) || math.IsInf(d, 1):
	case kind == "tv" && d <= 1:
		return runtime.Shift{TV: d}, nil
	case kind == "kl":
		return runtime.Shift{KL: d}, nil
	}
	return runtime.Shift{}, errors.New("a shift is tv=D, with D from 0 to 1, or kl=D, with D from 0 up")
}

// ShiftNote says what a shift allows for, or returns "" for none.
func ShiftNote(s runtime.Shift) string {
	const allowed = "every ε and probability here allows for a new distribution within "
	switch {
	case s.TV > 0:
		return allowed + Number(s.TV) + " of the sampled one, in total variation"
	case s.KL > 0:
		return allowed + Number(s.KL) + " of the sampled one, in Kullback–Leibler divergence"
	}
	return ""
}
