# degnet run --profile profiles/s3
#
# For nodes that share no file system with this machine. Every file of the study is kept in the bucket, and the data is
# copied there first. It needs degnet's extra `s3`, and the keys in SNAKEMAKE_STORAGE_S3_ACCESS_KEY and
# SNAKEMAKE_STORAGE_S3_SECRET_KEY.
default-storage-provider: s3
default-storage-prefix: s3://my-bucket/degnet
# storage-s3-endpoint-url: https://s3.example.org

# Any executor will do that starts a job where degnet is installed, in a folder with the study's Snakefile. Here a
# command of yours is given each job's script. For Kubernetes, see degnet's manual on clusters.
executor: cluster-generic
cluster-generic-submit-cmd: ./submit
shared-fs-usage: software-deployment
jobs: 100
retries: 2
local-cores: 1
