// Command notices prints the licences of everything that is linked into a program:
// Go's own, the libraries', and those of the fonts inside them.
//
//	go run ./cmd/internal/notices PACKAGE [GOOS/GOARCH]
package main

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 || len(os.Args) > 3 {
		log.Fatal("usage: notices PACKAGE [GOOS/GOARCH]")
	}
	var env []string
	if len(os.Args) == 3 {
		system, arch, _ := strings.Cut(os.Args[2], "/")
		env = []string{"GOOS=" + system, "GOARCH=" + arch}
	}
	if err := write(os.Stdout, os.Args[1], env); err != nil {
		log.Fatal(err)
	}
}

func goTool(env []string, args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	out, err := cmd.Output()
	return strings.TrimSpace(string(out)), err
}

func write(w io.Writer, program string, env []string) error {
	root, err := goTool(env, "env", "GOROOT")
	if err != nil {
		return err
	}
	list, err := goTool(env, "list", "-buildvcs=false", "-deps", "-f",
		"{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}", program)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	text.WriteString("pacstl contains the following works.\n")
	if licence, err := os.ReadFile(root + "/LICENSE"); err == nil {
		section(&text, "Go", licence)
	} else {
		// Some distributions move this file. The x repositories have the same licence.
		text.WriteString("\nGo's runtime and standard library, under the licence given for golang.org/x/sync.\n")
	}
	for _, line := range slices.Compact(slices.Sorted(strings.SplitSeq(list, "\n"))) {
		if module, dir, ok := strings.Cut(line, "\t"); ok {
			if err := addModule(&text, module, os.DirFS(dir)); err != nil {
				return fmt.Errorf("%s: %w", module, err)
			}
		}
	}
	_, err = text.WriteTo(w)
	return err
}

// isNotice matches the path of a licence, of a file in a folder of licences, and of
// the README beside some fonts, which holds theirs.
var isNotice = regexp.MustCompile(`(?i)(^|/)(licen[cs]e|copying|notice|ofl)[^/]*$|licen[cs]es/|ttfs/README$`)

func addModule(text *bytes.Buffer, module string, files fs.FS) error {
	before := text.Len()
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !isNotice.MatchString(name) || path.Ext(name) == ".go" || strings.Contains(name, "testdata/") {
			return err
		}
		content, err := fs.ReadFile(files, name)
		section(text, module+", "+name, content)
		return err
	})
	if err == nil && text.Len() == before {
		return fmt.Errorf("no licence found")
	}
	return err
}

func section(text *bytes.Buffer, title string, content []byte) {
	fmt.Fprintf(text, "\n======== %s ========\n\n%s\n", title, bytes.TrimSpace(content))
}
