// Submits chains to a log with Google's client, and checks all that the log says with Google's
// verifiers. Reads a Job as JSON; exits 1 at the first thing that does not verify.
package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/url"
	"os"

	ct "github.com/google/certificate-transparency/go"
	"github.com/google/certificate-transparency/go/client"
	"github.com/google/certificate-transparency/go/merkletree"
)

type Job struct {
	URL       string
	PublicKey string
	Chains    []struct {
		Precertificate bool
		Certificates   []ct.ASN1Cert
	}
}

// The endpoints that this version of the client has no method for.
type Answer struct {
	LeafIndex   int64    `json:"leaf_index"`
	LeafInput   []byte   `json:"leaf_input"`
	AuditPath   [][]byte `json:"audit_path"`
	Consistency [][]byte `json:"consistency"`
}

func check(what string, err error) {
	if err != nil {
		log.Fatalf("%s: %v", what, err)
	}
}

func get(job Job, format string, values ...interface{}) (answer Answer) {
	path := fmt.Sprintf(format, values...)
	response, err := http.Get(job.URL + "/ct/v1/" + path)
	check(path, err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		log.Fatalf("%s: %s", path, response.Status)
	}
	check(path, json.NewDecoder(response.Body).Decode(&answer))
	return answer
}

func main() {
	var job Job
	check("job", json.NewDecoder(os.Stdin).Decode(&job))
	key, id, _, err := ct.PublicKeyFromPEM([]byte(job.PublicKey))
	check("key", err)
	signatures, err := ct.NewSignatureVerifier(key)
	check("key", err)
	merkle := merkletree.NewMerkleVerifier(func(data []byte) []byte { sum := sha256.Sum256(data); return sum[:] })
	logClient := client.New(job.URL, nil)

	var heads []*ct.SignedTreeHead
	addHead := func() {
		head, err := logClient.GetSTH()
		check("get-sth", err)
		check("tree head signature", signatures.VerifySTHSignature(*head))
		heads = append(heads, head)
	}

	addHead()
	var scts []*ct.SignedCertificateTimestamp
	for _, chain := range job.Chains {
		add := logClient.AddChain
		if chain.Precertificate {
			add = logClient.AddPreChain
		}
		sct, err := add(chain.Certificates)
		check("submission", err)
		if sct.LogID != id {
			log.Fatal("the SCT has another log's ID")
		}
		scts = append(scts, sct)
		addHead()
	}

	var entries []ct.LogEntry
	for len(entries) < len(scts) {
		page, err := logClient.GetEntries(int64(len(entries)), int64(len(scts)-1))
		check("get-entries", err)
		entries = append(entries, page...)
	}
	for index, entry := range entries {
		check("SCT signature", signatures.VerifySCTSignature(*scts[index], entry))
		stored := entry.Chain
		if !job.Chains[index].Precertificate {
			stored = append([]ct.ASN1Cert{entry.Leaf.TimestampedEntry.X509Entry}, stored...)
		}
		for position, submitted := range job.Chains[index].Certificates {
			if !bytes.Equal(stored[position], submitted) {
				log.Fatalf("entry %d does not hold its chain", index)
			}
		}
	}

	inclusions, consistencies := 0, 0
	for _, head := range heads {
		size, root := int64(head.TreeSize), head.SHA256RootHash[:]
		for index := int64(0); index < size; index++ {
			entry := get(job, "get-entry-and-proof?leaf_index=%d&tree_size=%d", index, size)
			// This verifier counts leaves from 1, and the protocol from 0.
			check("entry and proof", merkle.VerifyInclusionProof(index+1, size, entry.AuditPath, root, entry.LeafInput))
			hash := sha256.Sum256(append([]byte{0}, entry.LeafInput...))
			proof := get(job, "get-proof-by-hash?hash=%s&tree_size=%d", url.QueryEscape(base64.StdEncoding.EncodeToString(hash[:])), size)
			check("proof by hash", merkle.VerifyInclusionProof(proof.LeafIndex+1, size, proof.AuditPath, root, entry.LeafInput))
			inclusions++

			old := heads[index]
			proof = get(job, "get-sth-consistency?first=%d&second=%d", old.TreeSize, size)
			check("consistency", merkle.VerifyConsistencyProof(int64(old.TreeSize), size, old.SHA256RootHash[:], root, proof.Consistency))
			consistencies++
		}
	}
	fmt.Printf("%d heads, %d entries, %d inclusions, %d consistencies\n", len(heads), len(entries), inclusions, consistencies)
}
