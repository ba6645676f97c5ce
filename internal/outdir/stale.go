package outdir

import (
	"encoding/json"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// ManifestName is the file in which [Folder.Replace] lists what it wrote.
const ManifestName = ".spate-files.json"

// manifest has the checksum of each file, by name.
type manifest map[string]string

func (m manifest) write(w io.Writer) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(m)
}

// readManifest returns nothing for a manifest that is absent or damaged, so that nothing is removed on its word.
func (f Folder) readManifest() manifest {
	content, err := os.ReadFile(f.pathOf(ManifestName))
	if err != nil {
		return nil
	}
	var m manifest
	err = json.Unmarshal(content, &m)
	if err != nil {
		return nil
	}
	return m
}

// Earlier knows the files of an earlier run that left no manifest. For each name, it has a test of
// whether a file's content is what that run wrote.
type Earlier map[string]func(content []byte) bool

// Replace is [Folder.Add] for the files of a run. It also removes the stale files: those that the
// manifest or earlier lists, and that this run lacks. It returns the paths of those that it kept
// because their content is not known to be Spate's.
func (f Folder) Replace(files []File, earlier Earlier) (kept []string, err error) {
	stale, kept := f.stale(files, earlier)
	_, err = f.needed([]File{{Name: ManifestName}})
	if err != nil {
		return nil, err
	}
	files, err = f.needed(files)
	if err != nil {
		return nil, err
	}
	err = transact(func(c *change) error {
		// Removals go first: where case is ignored, a stale name may also be a new one.
		for _, path := range stale {
			err := c.remove(path)
			if err != nil {
				return err
			}
		}
		written, err := f.stage(c, files)
		if err != nil {
			return err
		}
		return c.put(f.pathOf(ManifestName), written.write)
	})
	if err != nil {
		return nil, err
	}
	return kept, nil
}

// stale sorts the earlier run's files that are not among files, nor inputs, by whether they are as Spate wrote them.
func (f Folder) stale(files []File, earlier Earlier) (unchanged, changed []string) {
	listed := f.readManifest()
	names := slices.AppendSeq(slices.Collect(maps.Keys(listed)), maps.Keys(earlier))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		current := slices.ContainsFunc(files, func(file File) bool { return file.Name == name })
		if current || !filepath.IsLocal(name) {
			continue
		}
		path := f.pathOf(name)
		info, err := os.Lstat(path)
		_, isInput := f.inputAt(path)
		switch {
		case err != nil || isInput:
		case info.Mode().IsRegular() && (holds(path, listed[name]) || passes(path, earlier[name])):
			unchanged = append(unchanged, path)
		default:
			changed = append(changed, path)
		}
	}
	return unchanged, changed
}

func passes(path string, test func([]byte) bool) bool {
	if test == nil {
		return false
	}
	content, err := os.ReadFile(path)
	return err == nil && test(content)
}
