package jsonstep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/text"
)

// synonyms are what other tools call our keys.
var synonyms = map[string]string{
	"time": "t", "centre": "center", "c": "center", "q": "shape", "r": "radius", "g": "generators",
	"eps": "epsilon", "ε": "epsilon", "β": "beta", "lo": "lower", "hi": "upper", "lb": "lower", "ub": "upper",
}

// Misspelt returns an error if key, which is not among known, looks like one of
// them. To ignore such a key would change the meaning of the file in silence.
func Misspelt(key string, known []string) error {
	lower := strings.ToLower(strings.TrimSpace(key))
	i := slices.IndexFunc(known, func(k string) bool {
		return strings.EqualFold(k, lower) || synonyms[lower] == k || withinEdits(lower, k, min(len(k)/4+len(k)/7, 2))
	})
	if i < 0 {
		return nil
	}
	return fmt.Errorf("unknown key %s; did you mean %q?", text.Quote(key), known[i])
}

// withinEdits reports whether n insertions, deletions, replacements or swaps
// turn a into b. It takes 4ⁿ passes, for n at most 2.
func withinEdits(a, b string, n int) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if a == "" || b == "" || n == 0 {
		return len(a)+len(b) <= n
	}
	swapped := len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0]
	return withinEdits(a[1:], b[1:], n-1) || withinEdits(a[1:], b, n-1) || withinEdits(a, b[1:], n-1) ||
		swapped && withinEdits(a[2:], b[2:], n-1)
}

// Duplicate is the error for a key that an object has twice.
func Duplicate(key string) error { return fmt.Errorf("the key %s appears twice", text.Quote(key)) }
