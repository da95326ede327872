package report

import (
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
