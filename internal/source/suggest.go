package source

import "strings"

// longestSuggested keeps Suggest, which is quadratic in a word's length, quick.
const longestSuggested = 64

// Suggest returns the candidate that word is most likely a misspelling of, the
// first of equals, or "" if none is near. Near is the same but for case, or one
// slip away from 3 characters on, or two from 6 on.
func Suggest(word string, candidates []string) string {
	typed := []rune(strings.ToLower(word))
	if len(typed) > longestSuggested {
		return ""
	}
	best, limit := "", min(len(typed)/3, 2)
	for _, candidate := range candidates {
		meant := []rune(strings.ToLower(candidate))
		if candidate == word || max(len(meant)-len(typed), len(typed)-len(meant)) > limit {
			continue
		}
		if n := slips(typed, meant); n <= limit {
			best, limit = candidate, n-1
		}
	}
	return best
}

// slips counts the insertions, deletions, replacements and swaps of neighbours
// that turn a into b (their optimal string alignment distance).
func slips(a, b []rune) int {
	n := len(b) + 1
	rows := make([]int, 3*n)
	older, old, row := rows[:n], rows[n:2*n], rows[2*n:]
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j < n; j++ {
			replace := old[j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			row[j] = min(replace, old[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
