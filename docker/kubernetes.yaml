# kubectl create secret generic telegl --from-literal=secret="$(openssl rand -hex 32)"
# kubectl apply -f docker/kubernetes.yaml
# Set the image to where you pushed the one of docker/Dockerfile, and put an ingress with TLS in front of the service.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: telegl
spec:
  selector:
    matchLabels: { app: telegl }
  strategy:
    # A stopping pod's sessions need somewhere to go.
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      labels: { app: telegl }
    spec:
      # It must cover preStop, --max-call-time (10 s) for a running call, and saving the sessions.
      terminationGracePeriodSeconds: 60
      # The variables for a service named telegl would include TELEGL_PORT, which is a flag.
      enableServiceLinks: false
      automountServiceAccountToken: false
      containers:
        - name: telegl
          image: telegl:latest
          imagePullPolicy: IfNotPresent
          ports:
            - { name: http, containerPort: 8080 }
          env:
            - { name: TELEGL_STORE, value: "redis://telegl-redis:6379" }
            - { name: TELEGL_WORKERS, value: "2" }
            - name: TELEGL_SECRET
              valueFrom:
                secretKeyRef: { name: telegl, key: secret }
          resources:
            requests: { cpu: "2", memory: 4Gi }
            limits: { memory: 4Gi }
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            failureThreshold: 1
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          lifecycle:
            # The pod leaves the service's endpoints before it gets SIGTERM.
            preStop:
              exec: { command: [sleep, "5"] }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
---
apiVersion: v1
kind: Service
metadata:
  name: telegl
spec:
  selector: { app: telegl }
  ports:
    - { port: 80, targetPort: http }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: telegl
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: telegl }
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 60 }
  behavior:
    scaleDown:
      policies:
        - { type: Pods, value: 1, periodSeconds: 120 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: telegl
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: telegl }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: telegl-redis
spec:
  selector:
    matchLabels: { app: telegl-redis }
  strategy: { type: Recreate }
  template:
    metadata:
      labels: { app: telegl-redis }
    spec:
      containers:
        - name: redis
          image: redis:7-alpine
          args: [--save, ""]
          resources:
            requests: { cpu: 100m, memory: 4Gi }
          readinessProbe:
            exec: { command: [redis-cli, ping] }
---
apiVersion: v1
kind: Service
metadata:
  name: telegl-redis
spec:
  selector: { app: telegl-redis }
  ports:
    - { port: 6379 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: telegl-redis
spec:
  podSelector:
    matchLabels: { app: telegl-redis }
  ingress:
    - from:
        - podSelector:
            matchLabels: { app: telegl }
