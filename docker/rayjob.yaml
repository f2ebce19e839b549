# A sweep on KubeRay 1.6 or later. It has not been run. It needs:
# - the image of docker/Dockerfile in your registry;
# - the volume claim colonnade-results;
# - a Secret ray-token, with the token under the key auth_token;
# - an MLflow server. Start it with --allowed-hosts=mlflow:5000, or it answers 403 to requests for that name.
# KubeRay starts an unmodified Ray, whose head queries cloud metadata addresses even with usage reports off.
# A NetworkPolicy that denies egress to 169.254.169.254 blocks that.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: reward-weights
spec:
  entrypoint: colonnade sweep experiment=reward_weights workers=8 cluster.wait=600 out=/results/reward-weights
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions: {mode: token, secretName: ray-token}
    enableInTreeAutoscaling: true
    headGroupSpec:
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          securityContext: {fsGroup: 1000}
          containers:
            - name: head
              image: &image YOUR-REGISTRY/colonnade:cpu
              env:
                - &no-reports {name: RAY_USAGE_STATS_ENABLED, value: "0"}
                - {name: MLFLOW_TRACKING_URI, value: "http://mlflow:5000"}
              resources: {limits: {cpu: "2", memory: 6Gi}}
              volumeMounts: [{name: results, mountPath: /results}]
          volumes: [{name: results, persistentVolumeClaim: {claimName: colonnade-results}}]
    workerGroupSpecs:
      - groupName: cpu
        minReplicas: 0
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: *image
                env: [*no-reports]
                resources: {limits: {cpu: "2", memory: 6Gi}}
