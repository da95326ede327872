package cli

import (
	"github.com/pacstl/pacstl/internal/text"
)

func trajectories(n int) string { return countOf(n, "trajectory") }

func countOf(n int, noun string) string { return text.Count(n, noun) }
