package grammar

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/source/spelling"
	"github.com/pacstl/pacstl/internal/text"
)

const unclosedComment = "this comment is never closed with */"

// maxInvalid is how many unreadable tokens show that a text is no spec at all.
const maxInvalid = 1000

// scan cuts src into comments and tokens, the last of which is kindEnd.
func scan(src string) (tokens []token, comments []ast.Comment, m *mistake) {
	// Counting first is cheaper than growing a slice that may reach 35 MB.
	n := 0
	walk(src, func(t token) {
		if n++; n == maxTokens+1 {
			m = mistakef(t.From, "the spec is longer than the limit of %d names, numbers and symbols", maxTokens)
		}
	}, func(ast.Comment) {})
	if m != nil {
		return nil, nil, m
	}
	tokens = make([]token, 0, n+1)
	end := walk(src,
		func(t token) { tokens = append(tokens, t) },
		func(c ast.Comment) { comments = append(comments, c) })
	return append(tokens, token{Span: ast.Span{From: end, To: end}, lineStart: true}), comments, nil
}

// walk reports each token and comment of src, and returns where it stopped.
func walk(src string, onToken func(token), onComment func(ast.Comment)) ast.Pos {
	pos := ast.Pos{Line: 1, Column: 1}
	for lastLine, invalid := 0, 0; invalid < maxInvalid; {
		rest := strings.TrimLeftFunc(src[pos.Offset:], spelling.IsSpace)
		pos = advance(pos, src[pos.Offset:len(src)-len(rest)])
		if rest == "" {
			break
		}
		from := pos
		if comment := commentAt(rest); comment != "" {
			pos = advance(pos, comment)
			onComment(ast.Comment{Span: ast.Span{From: from, To: pos}, Text: strings.Map(withoutControls, comment)})
			continue
		}
		t := tokenAt(rest)
		pos = advance(pos, t.text)
		t.Span, t.lineStart = ast.Span{From: from, To: pos}, from.Line > lastLine
		lastLine = pos.Line
		if t.kind == kindInvalid {
			invalid++
		}
		onToken(t)
	}
	return pos
}

func advance(pos ast.Pos, over string) ast.Pos {
	pos.Offset += len(over)
	for _, c := range over {
		pos.Column++
		if c == '\n' {
			pos.Line, pos.Column = pos.Line+1, 1
		}
	}
	return pos
}

// commentAt returns the whole comment that s starts with, or "".
func commentAt(s string) string {
	if s[0] == '#' || strings.HasPrefix(s, "//") {
		line, _, _ := strings.Cut(s, "\n")
		return strings.TrimRightFunc(line, spelling.IsSpace)
	}
	if body, ok := strings.CutPrefix(s, "/*"); ok {
		if n := strings.Index(body, "*/"); n >= 0 {
			return s[:n+len("/**/")]
		}
	}
	return ""
}

// tokenAt returns the token that s starts with.
func tokenAt(s string) token {
	c, size := utf8.DecodeRuneInString(s)
	switch {
	case c == '_' || unicode.IsLetter(c):
		return wordToken(s[:spelling.NameLength(s)])
	case spelling.StartsNumber(s):
		return numberAt(s)
	case c == '`':
		return quotedAt(s)
	case strings.HasPrefix(s, "/*"):
		return invalid(s, unclosedComment)
	case strings.ContainsRune("()[],;", c):
		return token{kind: kindPunctuation, text: s[:1], value: s[:1]}
	case strings.HasPrefix(s, ":="):
		return token{kind: kindPunctuation, text: ":=", value: "="}
	}
	const longestSymbol = 3 // bytes
	for n := min(longestSymbol, len(s)); n > 0; n-- {
		if advice, ok := foreign[s[:n]]; ok {
			return invalid(s[:n], fmt.Sprintf("found %q; %s", s[:n], advice))
		}
		if op, ok := spelling.Operators[s[:n]]; ok {
			return operator(s[:n], op)
		}
	}
	if c == ':' || c == '=' {
		return token{kind: kindPunctuation, text: s[:1], value: s[:1]}
	}
	if c > unicode.MaxASCII {
		return invalid(s[:size], fmt.Sprintf("found %q (%U), which has no meaning here", s[:size], c))
	}
	return invalid(s[:1], fmt.Sprintf("found %q, which has no meaning here", s[:1]))
}

func invalid(s, message string) token { return token{kind: kindInvalid, text: s, value: message} }

func operator(s, op string) token {
	if spelling.Level(op) == spelling.Prefix {
		return token{kind: kindPrefix, text: s, value: op}
	}
	return token{kind: kindInfix, text: s, value: op}
}

func wordToken(word string) token {
	if op, ok := spelling.Operators[word]; ok {
		return operator(word, op)
	}
	if word == "true" || word == "false" {
		return token{kind: kindBool, text: word, value: word}
	}
	return token{kind: kindName, text: word, value: word}
}

func quotedAt(s string) token {
	n := strings.IndexAny(s[1:], "`\n")
	switch {
	case n < 0 || s[1+n] == '\n':
		line, _, _ := strings.Cut(s, "\n")
		return invalid(line, "this backquote is not closed on its line")
	case n == 0:
		return invalid("``", "there is no name between these backquotes")
	}
	name := s[1 : 1+n]
	if text.Printable(name) != name {
		return invalid(s[:n+2], fmt.Sprintf("the name %s holds a control character", text.Quote(name)))
	}
	return token{kind: kindName, text: s[:n+2], value: name}
}

// foreign holds what people bring from word processors and other languages,
// with what to write instead.
var foreign = func() map[string]string {
	advice := map[string]string{}
	for symbols, instead := range map[string]string{
		"− – — ‐ ‑ －":     `write the minus sign as a plain "-"`,
		"× · ⋅ ∗ .*":      `write a product with "*"`,
		"÷ ./":            `write a quotient with "/"`,
		"² ³ .^":          `write a power with "^", as in x^2`,
		"√":               "write sqrt(x)",
		"‖":               "write norm(v)",
		"∞":               "write inf",
		"=< ⩽ ≦":          `write "<="`,
		"⩾ ≧":             `write ">="`,
		"===":             `write "=="`,
		"~= <> /=":        `write "!=" for "not equal"`,
		"~":               `write "not"`,
		"⇒ ⟹ ⟶ ==> -->":   `write "->"`,
		"⇔ ⟺ <=>":         `write "<->"`,
		"{ }":             "use ( ) to group, and [ ] for windows and vectors",
		"%":               `a comment starts with "#"`,
		`\ ...`:           "a statement goes on to the next line without any mark",
		`" ' “ ” ‘ ’ „ ´`: "quote a name with backquotes, as in `speed (m/s)`",
	} {
		for symbol := range strings.FieldsSeq(symbols) {
			advice[symbol] = instead
		}
	}
	return advice
}()

// withoutControls keeps a comment from taking control characters into formatted
// text, where they could steer a terminal or make the file pass for binary.
func withoutControls(r rune) rune {
	if unicode.IsControl(r) && !unicode.IsSpace(r) {
		return unicode.ReplacementChar
	}
	return r
}
