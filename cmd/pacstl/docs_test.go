package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
)

var (
	fencePattern = regexp.MustCompile("(?ms)^```(\\w*)(?: title=\"([^\"]+)\")?\n(.*?)^```$")
	linkPattern  = regexp.MustCompile(`\]\(([^)#:]+)(#[^)]*)?\)`)
)

// TestDocs runs each page in a scratch folder that holds a copy of specs/.
//
// A fence with title="name" is written to that file. An stl fence must compile.
// In a console fence, each line after "$ " is run, and must print the lines that
// follow it, where ... stands for anything. An sh fence is only parsed: those
// install, test or measure the project itself.
func TestDocs(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the examples are written for sh")
	}
	root, _ := filepath.Abs("../..")
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	sections, _ := filepath.Glob(filepath.Join(root, "docs", "*", "*.md"))
	for _, path := range append(append(pages, sections...), filepath.Join(root, "README.md"), filepath.Join(root, "specs", "README.md")) {
		name, _ := filepath.Rel(root, path)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			content, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			for _, link := range linkPattern.FindAllStringSubmatch(fencePattern.ReplaceAllString(string(content), ""), -1) {
				if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
					t.Errorf("broken link: %v", err)
				}
			}
			p := page{t, root, t.TempDir()}
			p.check(os.CopyFS(filepath.Join(p.dir, "specs"), os.DirFS(filepath.Join(root, "specs"))))
			for _, fence := range fencePattern.FindAllStringSubmatch(string(content), -1) {
				p.fence(fence[1], fence[2], fence[3])
			}
		})
	}
}

type page struct {
	*testing.T
	root, dir string
}

func (p page) check(err error) {
	if err != nil {
		p.Fatal(err)
	}
}

func (p page) write(name, content string) {
	path := filepath.Join(p.dir, name)
	p.check(os.MkdirAll(filepath.Dir(path), 0o777))
	p.check(os.WriteFile(path, []byte(content), 0o666))
}

func (p page) fence(language, title, body string) {
	if title != "" {
		p.write(title, body)
	}
	switch language {
	case "stl":
		if _, err := compile.Source("fence", body); err != nil {
			p.Errorf("%v\nin\n%s", err, body)
		}
	case "go":
		// The page's folder becomes a module of its own that imports this one.
		mod, err := os.ReadFile(filepath.Join(p.root, "go.mod"))
		p.check(err)
		sum, err := os.ReadFile(filepath.Join(p.root, "go.sum"))
		p.check(err)
		const module = "github.com/pacstl/pacstl"
		p.write("go.mod", strings.Replace(string(mod), module, "example", 1)+"require "+module+" v0.0.0\nreplace "+module+" => \""+filepath.ToSlash(p.root)+"\"\n")
		p.write("go.sum", string(sum))
	case "sh":
		if out, err := exec.Command("sh", "-n", "-c", body).CombinedOutput(); err != nil {
			p.Errorf("%s\nin\n%s", out, body)
		}
	case "console":
		for _, part := range strings.Split("\n"+strings.ReplaceAll(body, "\\\n", ""), "\n$ ")[1:] {
			command, want, _ := strings.Cut(part, "\n")
			p.run(command, strings.TrimSpace(want))
		}
	}
}

func (p page) run(command, want string) {
	cmd := exec.Command("sh", "-c", command)
	if cmd.Dir = p.dir; strings.HasPrefix(command, "go run ./") {
		cmd.Dir = p.root
	}
	out, err := cmd.CombinedOutput()
	got := strings.TrimSpace(regexp.MustCompile(`(?m) +$`).ReplaceAllString(string(out), ""))
	pattern := regexp.QuoteMeta(want + "\n")
	pattern = regexp.MustCompile(`(?m)^ *\\\.\\\.\\\.\n`).ReplaceAllLiteralString(pattern, `(?:.*\n)*`)
	pattern = strings.ReplaceAll(pattern, `\.\.\.`, `.*`)
	// A wildcard must not hide a failure: an error has to be shown to be expected.
	failed := err != nil && cmd.ProcessState.ExitCode() != 1 && cmd.ProcessState.ExitCode() != 3
	if !regexp.MustCompile(`\A`+pattern+`\z`).MatchString(got+"\n") || failed && !regexp.MustCompile(`pacstl: |:\d+:\d+: `).MatchString(want) {
		p.Errorf("$ %s\n%s\n(%v) want:\n%s", command, got, err, want)
	}
}
