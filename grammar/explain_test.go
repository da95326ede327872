package grammar_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/grammar"
)

// Each text has a § where its mistake must be reported.
var mistakes = [][2]string{
	{"a -> b §-> c", "(a -> b) -> c or a -> (b -> c)"},
	{"a U[0, 1] G b §S c", "(a U b) S c or a U (b S c)"},
	{"a or b §=> c", "as in Breach, a or (b => c)"},
	{"a §=> b or c", "as in Breach, (a => b) or c"},
	{"x §=> 5", `write ">="`},
	{"§X - 1 >= 0", "write X (-…) for the operator, or `X` for the name"},
	{"x > 0\n§-y > 0", `starts with "-"`},
	{"x > y\n  §(z > 0)", `starts with "("`},
	{"x > y # c\n§[0] > 0", `starts with "["`},
	{"x > 0\n§S - 1 > 0", `starts with "S"`},
	{"let a = §F\nx > a", "at the end of a line"},
	{"let §F(x) = x", "another name"},
	{"G§[1:10ms] a", "give each its own"},

	{"§alwyas[0, 1] (x > 0)", `did you mean "always"`},
	{"a and §Eventually x > 0", `did you mean "eventually"`},
	{"§globally[0, 1] a", `did you mean "always"`},
	{"§g[0, 1] a", `did you mean "G"`},
	{"x > 0 §adn y > 0", `did you mean "and"`},
	{"x > 0\n  §AND y > 0", `did you mean "and"`},
	{"a §untill[0, 1] b", `did you mean "until"`},
	{"§parma a = 1", `did you mean "param"`},

	{"G (x §= 1)", `write "=="`},
	{"x < §= 1", `write "<=" without a space`},
	{"x §=< 1", `write "<="`},
	{"x §~= 1", `write "!="`},
	{"x ≥ §−2", "minus sign"},
	{"§“speed” > 1", "backquotes"},
	{"x§² < 1", "x^2"},
	{"§|x| < 1", "abs(x)"},
	{"x > 0 §% MATLAB's (comment", `starts with "#"`},
	{"x §@ y", `found "@"`},
	{"x §\x1b y", `found "\x1b"`},
	{"x > §2y", `write "2*y"`},
	{"x > 2 §s", `"*" missing`},
	{"x > §1.2.3", "not a number"},
	{"x > §1e999", "too large"},
	{"x > 0§,5", "decimals with a point"},
	{"§`a > 0", "not closed"},
	{"§`` > 0", "no name"},
	{"x §/* a", "never closed"},

	{"G[5§] a", "upper bound"},
	{"G[0,§] a", `write "inf"`},
	{"G[0, 1§, 2] a", `"]" to close the window`},
	{"G[0, inf§) a", "includes both its ends"},
	{"G(0§, 5) a", "square brackets"},
	{"G[0, 1]§", "a formula after the window"},
	{"next§[0, 1] a", "takes no window"},
	{"x > §G (y)", "where a number is wanted"},
	{"[1, 2§; 3, 4]", "[[1, 2], [3, 4]]"},
	{"G §(x > 0", "never closed"},
	{"x > 0§)", "no bracket is open"},
	{"f(x§]", `expected an operator, "," or ")"`},
	{"x >§", `found the end of the text, expected a value after ">"`},
	{"a and §or b", `found "or", expected a formula after "and"`},
	{"next §> 0", "write `next`"},

	{"let §and = 3", "write `and`"},
	{"state x, §next", "write `next`"},
	{"state x §y", `"," or the end`},
	{"state x §= 1", `use "param"`},
	{"param a = 1, b§", `"=" and a value`},
	{"spec s §G a", `"=" and a formula`},
	{"spec s§: G a", `"=" and a formula`},
	{"f(x) §= x", `start with "let"`},

	// One run finds the mistake of each statement.
	{"let a =§\nlet b = §(2\nspec c = x >§\nd = §)\nx > 0\ny §$ 1; z §z", ""},
}

func TestMistakes(t *testing.T) {
	for _, c := range mistakes {
		parts := strings.Split(c[0], "§")
		_, err := grammar.Parse("test.stl", []byte(strings.Join(parts, "")))
		errs, _ := errors.AsType[ast.Errors](err)
		if len(errs) != len(parts)-1 {
			t.Errorf("%q: got %v, want %d errors", c[0], err, len(parts)-1)
			continue
		}
		offset := 0
		for i, e := range errs {
			if offset += len(parts[i]); e.Pos.Offset != offset || !strings.Contains(e.Message, c[1]) {
				t.Errorf("%q: got %v, want %q at the mark", c[0], e, c[1])
			}
		}
	}
}
