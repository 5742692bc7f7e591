const NAMES = [
  /id_(?:rsa|dsa|ecdsa|ed25519)[^/]*|\.env[^/]*|\.dev\.vars[^/]*/,
  /\.(?:npmrc|pypirc|netrc|pgpass|htpasswd|envrc|git-credentials|dockercfg|dockerconfigjson)/,
  /_netrc|\.(?:s3cfg|boto|my\.cnf|mylogin\.cnf|terraformrc|vault-token|vault[-_]pass(?:word)?(?:\.txt)?)/,
  /\.?credentials(?:\.(?:json|toml|ya?ml|ini|csv|xml|tfrc\.json))?|auth\.json|kubeconfig(?:\.ya?ml)?/,
  /\.?secrets?(?:\.[\w-]+)?\.(?:ya?ml|json|toml|ini|properties)/,
  /(?:service[-_]?account|client_secret)[^/]*\.json/,
  /[^/]*\.(?:env|pem|key|p8|p12|pfx|jks|keystore|ppk|kdbx|gpg|kubeconfig|keytab|ovpn)/,
  // Terraform adds suffixes of its own: `prod.tfvars.json`, `terraform.tfstate.1700000000.backup`.
  /[^/]*\.tf(?:state|vars|plan)(?:[^a-z/][^/]*)?/,
  /\.(?:docker|kube)\/config[^/]*|\.m2\/settings[^/]*/,
  /(?:\.(?:ssh|aws|azure|gnupg)|\.config\/(?:gcloud|gh))\/.*/,
];
const BACKUP = /(?:\.(?:bak|backup|old|orig|save)|~)?/;
const SECRET_FILE = new RegExp(
  `(?:^|/)(?:${NAMES.map(({ source }) => source).join("|")})${BACKUP.source}$`,
  "is",
);

/** Whether a path, with forward slashes, is that of a file that is kept for credentials. */
export function isSecretFile(path: string): boolean {
  return SECRET_FILE.test(path);
}
