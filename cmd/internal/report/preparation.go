package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/reach"
)

// Prepared says how runs were prepared, and so what a guarantee from them is
// about. It returns "" if they are as they were logged.
func Prepared(p reach.Preparation) string {
	var parts []string
	add := func(applies bool, words string) {
		if applies {
			parts = append(parts, words)
		}
	}
	add(p.Cut, "cut off after the last step")
	add(p.Resample > 0, "resampled every "+Time(p.Resample)+" ("+p.Interpolate+")")
	add(p.AfterEnd != "", "held at their last state once they end")
	add(p.Gaps != "", "with gaps filled by the last value")
	add(p.Repeated != "", "with the "+p.Repeated+" of the rows that share a time")
	add(len(p.Angles) > 0, "with "+strings.Join(p.Angles, ", ")+" unwrapped")
	if parts == nil {
		return ""
	}
	return "runs " + strings.Join(parts, "; ")
}

// ReadingFlags returns the flags that read runs as t's were, each on its own clock and to its own end.
func ReadingFlags(t *reach.Tube) []string {
	p := t.Preparation()
	return withValues("--gaps", p.Gaps, "--repeated", p.Repeated, "--angles", strings.Join(p.Angles, ","), "--after-end", p.AfterEnd)
}

// FittingFlags returns ReadingFlags, and those that put runs on t's steps.
func FittingFlags(t *reach.Tube) []string {
	p, flags := t.Preparation(), ReadingFlags(t)
	if p.Resample > 0 {
		flags = append(flags, "--resample", string(Float(p.Resample).Append(nil)), "--interpolate", p.Interpolate)
	}
	if p.Cut {
		flags = append(flags, "--first-steps", strconv.Itoa(t.Len()))
	}
	return flags
}

// withValues returns those pairs of a flag and a value whose value is not empty.
func withValues(pairs ...string) (words []string) {
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			words = append(words, pair...)
		}
	}
	return words
}

// Preparation is a reach.Preparation in JSON.
type Preparation struct {
	Cut         bool     `json:"cut,omitempty"`
	Resample    float64  `json:"resample,omitempty"`
	Interpolate string   `json:"interpolate,omitempty"`
	AfterEnd    string   `json:"after_end,omitempty"`
	Gaps        string   `json:"gaps,omitempty"`
	Repeated    string   `json:"repeated,omitempty"`
	Angles      []string `json:"angles,omitempty"`
}
