package cli

import (
	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/fit"
)

func warningTexts(warnings []fit.Warning) []string {
	messages := []string{}
	for _, w := range warnings {
		messages = append(messages, report.Message(w.Err()))
	}
	return messages
}

func trajectories(n int) string { return countOf(n, "trajectory") }

func countOf(n int, noun string) string { return text.Count(n, noun) }
